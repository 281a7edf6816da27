"""What every app stands on: settings, users, jobs, files, the audit log and tables."""

from portal import import_hook

import_hook.install()

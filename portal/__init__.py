"""What every app stands on: settings, users, jobs, files, the audit log and tables."""

from portal import import_hook

__version__ = "1.1.0"

import_hook.install()

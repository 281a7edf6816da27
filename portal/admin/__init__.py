"""The admin's pages for accounts, jobs and the audit log, and the base for every other app's."""

from portal.admin import events, jobs, staff

__all__ = ["events", "jobs", "staff"]

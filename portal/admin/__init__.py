"""The admin's pages for accounts, jobs and the audit log, and the base for every other app's."""

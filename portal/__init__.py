"""What every app stands on: settings, users, jobs, files, the audit log and tables."""

"""The admin's screens, in which DNO staff work."""

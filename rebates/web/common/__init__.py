"""Screens that serve operators and staff alike."""

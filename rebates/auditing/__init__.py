"""Checking stored figures and decisions, and exporting a claim's whole record."""

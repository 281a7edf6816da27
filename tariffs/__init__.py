"""Yearly charging values, and the rules that turn them into rebates."""

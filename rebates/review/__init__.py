"""The checks on a claim, and each decision that a reviewer makes."""

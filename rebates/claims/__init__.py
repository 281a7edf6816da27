"""A claim's workflow, its yearly calculations and its statements."""

"""Yearly charging values, and the rules that turn them into rebates."""

import portal  # noqa: F401  # It installs the hook that serves released import paths.

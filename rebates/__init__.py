"""Operators, their networks and claims, and the money that is paid to them."""

import portal  # noqa: F401  # It installs the hook that serves released import paths.

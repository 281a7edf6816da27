"""Operators, their networks and claims, and the money that is paid to them."""

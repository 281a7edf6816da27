"""Private network operators, their colleagues and their bank details."""

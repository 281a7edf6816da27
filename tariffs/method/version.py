"""The method's version, which each calculation records.

Raise it with any change that could alter a figure or a hold. Every claim is then calculated again,
and each difference reaches the reviewers as an adjustment.
"""

METHOD_VERSION = 2
# Version 1 priced a half hour however far above the agreed capacity it was.
HOLDS_IMPOSSIBLE_READINGS_FROM = 2
# The earlier versions whose rules each version still holds, and so can follow exactly.
KEPT_BY = {2: {1}}


def can_follow(version: int) -> bool:
    """Whether this code can calculate exactly as that version did."""
    return version == METHOD_VERSION or version in KEPT_BY.get(METHOD_VERSION, ())

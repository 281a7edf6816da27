"""What may be done with a figure that rests on an estimate, and how it is marked.

Records keep this fact in a column called `is_illustrative`. Only the demo stores any that have it.
"""

from decimal import Decimal
from typing import Protocol

from django.conf import settings
from django.db.models import Q

from portal.formatting import pounds
from tariffs.method.rounding import round_to

LABEL = "estimate"
NOTICE = (
    "These figures rest on an estimate of the year's charging values. They are for the demo, "
    "and are not owed."
)
SIGNIFICANT_FIGURES = 2


class Flagged(Protocol):
    @property
    def is_illustrative(self) -> bool: ...


Figure = Flagged | bool | None


def is_estimate(*figures: Figure) -> bool:
    """Whether any of them rests on an estimate."""
    return any(getattr(figure, "is_illustrative", figure is True) for figure in figures)


def can_be_paid(*figures: Figure) -> bool:
    """Whether they may be approved and paid. Only the demo may do so with an estimate."""
    return bool(settings.DEMO) or not is_estimate(*figures)


def estimated(path: str = "") -> Q:
    """A filter for the rows that rest on an estimate, or whose relation at `path` does."""
    return Q((f"{path}__is_illustrative" if path else "is_illustrative", True))


def payable(path: str = "") -> Q:
    """`can_be_paid`, as a filter."""
    return Q() if settings.DEMO else ~estimated(path)


def suffix(*figures: Figure) -> str:
    return f" ({LABEL})" if is_estimate(*figures) else ""


def labelled(amount: Decimal | int, is_illustrative: Figure) -> str:
    """Pounds, marked if they rest on an estimate."""
    return pounds(amount) + suffix(is_illustrative)


def labelled_name(stem: str, is_illustrative: Figure) -> str:
    """The same mark for a file's name, which may be all that its reader sees."""
    return f"{stem}-{LABEL}" if is_estimate(is_illustrative) else stem


def rounded_estimate(amount: Decimal | int) -> Decimal:
    """Whole pounds, to two significant figures, as an estimate is good to no more."""
    places = min(0, SIGNIFICANT_FIGURES - 1 - Decimal(amount).adjusted())
    return Decimal(int(round_to(Decimal(amount), places)))


def about(amount: Decimal | int | str | None) -> str:
    """`about £8,000`, and nothing where there is no amount."""
    if amount is None or isinstance(amount, str):  # A template passes "" for a missing value.
        return ""
    rounded = rounded_estimate(amount)
    if amount > 0 and not rounded:
        return "under £1"
    return f"about {pounds(rounded).removesuffix('.00')}"

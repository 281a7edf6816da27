"""What may be done with a figure that rests on an estimate, and how it is marked.

Records and released classes keep this fact as `is_illustrative`, and anything else as
`is_estimate`. Other code asks here, and reads neither. Only the demo stores such records.
"""

from decimal import Decimal
from typing import Any, Protocol

from django.conf import settings
from django.db.models import Count, Q

from portal.formatting import pounds, yes_no
from tariffs.method.rounding import round_to

COLUMN = "is_illustrative"
HEADING = "illustrative"  # In CSV files, whose readers rely on it.
FLAGGED: dict[str, Any] = {COLUMN: True}  # As a keyword argument.
LABEL = "estimate"
NOTICE = (
    "These figures rest on an estimate of the year's charging values. They are for the demo, "
    "and are not owed."
)
DEMO_REASON = "This figure is illustrative: it uses the demo's estimate of the year's values."
SIGNIFICANT_FIGURES = 2


class Flagged(Protocol):
    @property
    def is_illustrative(self) -> bool: ...


class Derived(Protocol):
    @property
    def is_estimate(self) -> bool: ...


Figure = Flagged | Derived | bool | None


def is_estimate(*figures: Figure) -> bool:
    """Whether any of them rests on an estimate."""
    return any(map(_flag_of, figures))


def _flag_of(figure: Figure) -> bool:
    flag = getattr(figure, COLUMN, None)
    return getattr(figure, "is_estimate", figure is True) if flag is None else bool(flag)


def inherited(*figures: Figure) -> dict[str, Any]:
    """The flag for a new record that is made from `figures`, as a keyword argument."""
    return {COLUMN: is_estimate(*figures)}


def inherit(record: Flagged, *figures: Figure) -> None:
    """Set `record`'s flag from `figures`, without saving it."""
    setattr(record, COLUMN, is_estimate(*figures))


def can_be_paid(*figures: Figure) -> bool:
    """Whether they may be approved and paid. Only the demo may do so with an estimate."""
    return bool(settings.DEMO) or not is_estimate(*figures)


def estimated(path: str = "") -> Q:
    """A filter for the rows that rest on an estimate, or whose relation at `path` does."""
    return Q((f"{path}__{COLUMN}" if path else COLUMN, True))


def count_estimated(path: str = "") -> Count:
    """`estimated`, as an aggregate."""
    return Count("pk", filter=estimated(path))


def payable(path: str = "") -> Q:
    """`can_be_paid`, as a filter."""
    return Q() if settings.DEMO else ~estimated(path)


def suffix(*figures: Figure) -> str:
    return f" ({LABEL})" if is_estimate(*figures) else ""


def cell(figure: Figure) -> str:
    """What a file gives under `HEADING`."""
    return yes_no(is_estimate(figure))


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

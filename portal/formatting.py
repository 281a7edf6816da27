"""Figures as people read them."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal


def pounds(amount: Decimal | int | str | None) -> str:
    """`£8,003.41` or `-£12.00`, and nothing where there is no amount."""
    if amount is None or isinstance(amount, str):  # A template passes "" for a missing value.
        return ""
    pennies = Decimal(amount).quantize(Decimal("0.01"), ROUND_HALF_UP)
    return f"-£{-pennies:,}" if pennies < 0 else f"£{abs(pennies):,}"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def figure(value: object) -> str:
    """A number with thousands separators and the places that it has; text as it is."""
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if isinstance(value, int):
        return f"{value:,}"
    return "" if value is None else str(value)


def first_few(names: Sequence[str], most: int = 5) -> str:
    """`A, B and 3 more`."""
    named = ", ".join(names[:most])
    return f"{named} and {len(names) - most:,} more" if len(names) > most else named


def yes_no(answer: bool) -> str:
    return "yes" if answer else "no"

"""Figures as people read them."""

from decimal import ROUND_HALF_UP, Decimal


def pounds(amount: Decimal | int | str | None) -> str:
    """`£8,003.41` or `-£12.00`, and nothing where there is no amount."""
    if amount is None or isinstance(amount, str):  # A template passes "" for a missing value.
        return ""
    pennies = Decimal(amount).quantize(Decimal("0.01"), ROUND_HALF_UP)
    return f"{'-' * (pennies < 0)}£{abs(pennies):,}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def figure(value: object) -> str:
    """A number with thousands separators and the places that it has; text as it is."""
    if isinstance(value, Decimal):
        return f"{value:,f}"
    return "" if value is None else f"{value:,}" if isinstance(value, int) else str(value)

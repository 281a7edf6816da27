"""The one rounding rule: half away from zero."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal

ZERO = Decimal(0)
ONE = Decimal(1)
NIL = Decimal("0.00")
PENNY = Decimal("0.01")


def round_to(value: Decimal, places: int) -> Decimal:
    rounded = value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    return rounded if rounded else abs(rounded)  # Never "-0.00".


def to_penny(pounds: Decimal) -> Decimal:
    return round_to(pounds, 2)


def total(values: Iterable[Decimal]) -> Decimal:
    """The sum, which is a `Decimal` even where there is nothing to add."""
    return sum(values, ZERO)

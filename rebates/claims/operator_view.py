"""How much of a customer's usage an operator may read in a calculation."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from portal.models import User
from rebates.claims.models import Calculation
from rebates.metering.models import ReadingBlock
from tariffs.method.periods import Period
from tariffs.method.working import MpanRebate, PricedUsage


def lines_for(
    viewer: User, calculation: Calculation, lines: Iterable[MpanRebate]
) -> list[MpanRebate]:
    """An operator sees the DNO's readings only as each tariff's totals for the year.

    Otherwise a list that gave each day a row of its own would reveal each day's usage.
    """
    lines = list(lines)
    is_split = any(len(line.priced) > 1 for line in lines)
    if viewer.is_staff or not is_split or not _uses_dno_readings(calculation):
        return lines
    return [replace(line, priced=_yearly(line.priced)) for line in lines]


def _uses_dno_readings(calculation: Calculation) -> bool:
    blocks = list(chain.from_iterable(calculation.inputs.reading_blocks.values()))
    return ReadingBlock.objects.filter(pk__in=blocks, usage_file__from_dno=True).exists()


def _yearly(parts: Iterable[PricedUsage]) -> tuple[PricedUsage, ...]:
    totals: dict[tuple[str, bool], PricedUsage] = {}
    for part in parts:
        key = part.tariff, part.from_bills
        totals[key] = _joined(totals[key], part) if key in totals else part
    return tuple(totals.values())


def _joined(earlier: PricedUsage, later: PricedUsage) -> PricedUsage:
    return replace(
        earlier,
        period=Period(earlier.period.first, later.period.last),
        usage=earlier.usage + later.usage,
        billed=earlier.billed + later.billed,
        charge=earlier.charge + later.charge,
    )

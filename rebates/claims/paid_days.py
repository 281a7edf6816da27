"""Making sure that no MPAN-day is paid twice."""

from collections import defaultdict
from dataclasses import dataclass

from django.db import IntegrityError, transaction

from portal.bulk import insert_rows
from portal.errors import Refused
from portal.locks import advisory_lock
from rebates.claims.models import Calculation, Claim, PaidSpan
from tariffs.method.periods import Period, merged
from tariffs.method.working import Status, YearRebate


class DaysAlreadyPaid(Refused):
    pass


@dataclass(frozen=True)
class Clash:
    """An MPAN's days that another claim has. An operator must not learn whose `claim` it is."""

    mpan: str
    period: Period
    claim: Claim


def days_covered(working: YearRebate) -> list[tuple[str, Period]]:
    return [
        (line.mpan, period)
        for line in working.with_status(Status.CALCULATED)
        for period in merged(spell.period for spell in line.spells)
    ]


def clashes(calculation: Calculation) -> list[Clash]:
    """Return the days in a calculation that another claim's statement already covers."""
    wanted = defaultdict(list)
    for mpan, period in days_covered(calculation.working):
        wanted[mpan].append(period)
    claim = calculation.claim
    taken = PaidSpan.objects.filter(
        year=calculation.year, mpan__in=claim.network.supplies.values("mpan")
    ).exclude(claim=claim)
    return [
        Clash(span.mpan, shared, span.claim)
        for span in taken.select_related("claim").order_by("mpan", "first_day")
        for period in wanted[span.mpan]
        if (shared := period.overlap(span.period))
    ]


def reserve_paid_days(calculation: Calculation, *others: Calculation) -> None:
    """Swap each claim's days in a year for its calculation's. Raises `DaysAlreadyPaid`."""
    calculations = [calculation, *others]
    # Two inserts that break the exclusion constraint at the same moment would deadlock.
    for area in sorted({each.claim.area for each in calculations}):
        advisory_lock(area)
    spans = [
        (each.claim_id, each.year, mpan, days.first, days.last)
        for each in calculations
        for mpan, days in days_covered(each.working)
    ]
    try:
        with transaction.atomic():
            for year in {each.year for each in calculations}:
                claim_ids = [each.claim_id for each in calculations if each.year == year]
                PaidSpan.objects.filter(claim__in=claim_ids, year=year).delete()
            insert_rows(PaidSpan, ("claim_id", "year", "mpan", "first_day", "last_day"), spans)
    except IntegrityError as error:
        raise _already_paid([clash for each in calculations for clash in clashes(each)]) from error


def require_days_free(calculation: Calculation) -> None:
    """Raise `DaysAlreadyPaid` if another claim has any of these days. It reserves nothing."""
    if found := clashes(calculation):
        raise _already_paid(found)


def _already_paid(found: list[Clash]) -> DaysAlreadyPaid:
    examples = "".join(f" MPAN {clash.mpan}: {clash.period}." for clash in found[:3])
    return DaysAlreadyPaid(
        f"Some of these days have already been approved under another claim.{examples} "
        "One of the two MPAN lists must be corrected first."
    )

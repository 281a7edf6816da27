"""Picking out the years that a reviewer should look at before approving them in bulk."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db.models import Exists, F, OuterRef

from portal.formatting import counted
from rebates.claims.models import Calculation, Claim, ClaimYear, PaidSpan
from rebates.claims.paid_days import clashes
from rebates.networks.models import ListedSupply
from tariffs.method.periods import between, year_label

LARGE_CHANGE = Decimal("0.25")


def flags_for(rows: Sequence[ClaimYear]) -> dict[int, list[str]]:
    """The reasons to look at each year, by its id. An ordinary year has none."""
    approved = defaultdict(list)
    decided = ClaimYear.objects.filter(claim__in={row.claim_id for row in rows})
    for each in decided.exclude(statement=None).select_related("statement__calculation"):
        if each.statement:
            approved[each.claim_id].append(each.statement.calculation)
    may_clash = sharing_an_mpan_with_a_statement(rows)
    return {
        row.pk: list(_reasons(row, approved[row.claim_id], may_clash=row.pk in may_clash))
        for row in rows
    }


def sharing_an_mpan_with_a_statement(rows: Sequence[ClaimYear]) -> set[int]:
    """The ids of the years that could clash. It saves loading the workings of the rest."""
    # Starting from the lists lets the database look each MPAN up, instead of reading every span.
    listed = ListedSupply.objects.annotate(claim=F("network__claims")).order_by()
    taken = PaidSpan.objects.filter(mpan=OuterRef("mpan"), year__in={row.year for row in rows})
    sharing = listed.filter(
        Exists(taken.exclude(claim=OuterRef("claim"))), claim__in={row.claim_id for row in rows}
    )
    claim_ids = set(sharing.values_list("claim", flat=True).distinct())
    return {row.pk for row in rows if row.claim_id in claim_ids}


def _reasons(row: ClaimYear, approved: list[Calculation], *, may_clash: bool) -> Iterator[str]:
    current = row.current
    if may_clash and clashes(current):
        yield "Days already approved under another claim"
    if row.claim.is_calculating:
        yield "Being recalculated"
    if current.is_illustrative and not settings.DEMO:
        yield "Illustrative values cannot be approved"
    if current.held_mpans:
        yield f"{counted(current.held_mpans, 'MPAN')} held"
    if row.difference < 0:
        yield "Reduces an approved rebate"
    elif change := _large_change(row, approved):
        yield change


def _large_change(row: ClaimYear, approved: list[Calculation]) -> str:
    """Compares by the day, because either figure may be for only part of a year."""
    earlier = [calculation for calculation in approved if calculation.year <= row.year]
    if not earlier:
        return "No earlier figure to compare"
    last = max(earlier, key=lambda calculation: calculation.year)
    name = "the approved figure" if last.year == row.year else year_label(last.year)
    now, before = _daily(row.claim, row.current), _daily(row.claim, last)
    if abs(now - before) <= before * LARGE_CHANGE:
        return ""
    if not before:
        return f"Up from nil in {name}"
    return f"{'Up' if now > before else 'Down'} {abs(now / before - 1):,.0%} on {name}"


def _daily(claim: Claim, calculation: Calculation) -> Decimal:
    span = claim.window.days_in(calculation.year)
    days = span and between(span.first, min(span.last, calculation.through_date or date.max))
    return calculation.total / days.days if days else Decimal(0)

"""Picking out the years that a reviewer should look at before approving them in bulk."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef

from portal.formatting import pounds
from portal.models import User
from rebates.claims.models import Calculation, Claim, ClaimYear, Message, Statement
from rebates.review.checks import Result, Weight, results_of
from rebates.review.facts import Facts, SharedFacts
from rebates.review.models import Amendment
from rebates.review.second_person import Grounds, grounds_for_each
from tariffs.method.periods import between, year_label

LARGE_CHANGE = Decimal("0.25")
AWAITS_SECOND = "Waiting for a second person"


@dataclass(frozen=True)
class Flags:
    """The reasons for anyone to look at a year, and the grounds on which it may take two."""

    reasons: list[str]
    grounds: Grounds

    def for_approver(self, approver: User | None) -> list[str]:
        if approver and self.grounds.against(approver) and AWAITS_SECOND not in self.reasons:
            return [*self.reasons, "Needs a second person"]
        return self.reasons


def flags_for(rows: Sequence[ClaimYear], approver: User | None = None) -> dict[int, list[str]]:
    """Return the reasons to look at each year, by its id. An ordinary year has none.

    They include any need for a second person, if the `approver` is given.
    """
    return {pk: flags.for_approver(approver) for pk, flags in flags_of_each(rows).items()}


def flags_of_each(rows: Sequence[ClaimYear]) -> dict[int, Flags]:
    shared = SharedFacts({row.claim for row in rows}, rows)
    beyond = flags_beyond_checks(shared)
    grounds = grounds_for_each([(row.claim, [row]) for row in rows], shared)
    return {
        row.pk: Flags(
            [*check_flags(results_of(Facts(row.claim, row, shared))), *beyond[row.pk]], own
        )
        for row, own in zip(rows, grounds, strict=True)
    }


def check_flags(results: Sequence[Result]) -> list[str]:
    """Name each check that found something, and the first reason why any could not be made."""
    serious = [each for each in results if each.check.weight is not Weight.FOR_INFORMATION]
    found = [each.check.problem for each in serious if each.findings]
    obstacles = [f"Not fully checked. {each.obstacle}" for each in serious if each.obstacle]
    return [*found, *obstacles[:1]]


def flags_beyond_checks(shared: SharedFacts) -> dict[int, list[str]]:
    """Return what is unusual about each year beside its claim's earlier ones, by its id."""
    opened, pending = _opened_figures(shared.years), _pending(shared.years)
    return {
        row.pk: [*pending[row.claim_id, row.year], *_reasons(row, shared, opened[row.claim_id])]
        for row in shared.years
    }


def _opened_figures(rows: Sequence[ClaimYear]) -> dict[int, list[Calculation]]:
    """Return each claim's figures that someone opened and approved, by year and then revision."""
    statements = Statement.objects.filter(claim__in={row.claim_id for row in rows}, in_bulk=False)
    figures = defaultdict(list)
    for statement in statements.select_related("calculation"):
        figures[statement.claim_id].append(statement.calculation)
    return figures


def _pending(rows: Sequence[ClaimYear]) -> dict[tuple[int | None, int | None], list[str]]:
    """Return, by claim and year, any wait for a second person or for the operator's answer."""
    amendments = Amendment.objects.filter(claim__in={row.claim_id for row in rows})
    answers = Message.objects.filter(
        claim=OuterRef("claim"), author__is_staff=False, sent_at__gt=OuterRef("proposed_at")
    )
    queried = amendments.made().filter(~Exists(answers), kind=Amendment.Kind.QUERY)
    current = [row.current_id for row in rows]
    flags: dict[tuple[int | None, int | None], list[str]] = defaultdict(list)
    for amendment in amendments.waiting() | queried:
        flag = AWAITS_SECOND if amendment.is_waiting else "Queried, with no answer"
        own = flags[amendment.claim_id, amendment.year]
        if amendment.terms.get("seen") in current and flag not in own:
            own.append(flag)
    return flags


def _reasons(row: ClaimYear, shared: SharedFacts, opened: list[Calculation]) -> Iterator[str]:
    if row.difference > 0 and (provisional := shared.sources[row.pk].provisional):
        yield f"{pounds(provisional)} is provisional"
    if row.refused_id and (row.statement is None or row.refused_id > row.statement.calculation_id):
        yield "Follows a refused figure"
    if row.difference < 0:
        yield "Reduces an approved rebate"
    elif change := _large_change(row, opened):
        yield change


def _large_change(row: ClaimYear, opened: list[Calculation]) -> str:
    """Compare by the day with the last opened figure, so that small rises cannot add up unseen."""
    earlier = [calculation for calculation in opened if calculation.year <= row.year]
    if not earlier:
        return "No earlier figure to compare"
    last = earlier[-1]
    name = "the last figure opened" if last.year == row.year else year_label(last.year)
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

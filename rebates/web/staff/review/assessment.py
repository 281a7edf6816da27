"""What a claim's figures, checks and sources come to. It is the same for whoever may look."""

from collections import defaultdict
from typing import Any, NamedTuple

from portal.caching import cache_until_changed
from rebates.claims.models import Claim
from rebates.review.checks import Outcome, results_of
from rebates.review.facts import Facts
from rebates.review.second_person import Grounds, grounds_for_each
from rebates.web.staff.review.sources import source_context
from tariffs.labels import is_estimate
from tariffs.method.rounding import NIL

EXAMPLES = 3


class Assessment(NamedTuple):
    """`context` is for staff/review/review.html."""

    context: dict[str, Any]
    grounds: Grounds
    has_statements: bool


@cache_until_changed(maxsize=32)
def assess_claim(claim_id: int) -> Assessment:
    claim = Claim.objects.select_related("network").get(pk=claim_id)
    facts, grounds = Facts(claim), Grounds()
    ready, acceptance = facts.ready, facts.records.acceptance
    is_live = claim.status not in (Claim.Status.REJECTED, Claim.Status.WITHDRAWN)
    context = {
        "is_live": is_live,
        "mpans": len(facts.records.listed),
        "unaccepted": len(acceptance.to_accept()),
        "list_digest": acceptance.digest,
        "years": facts.all_years,
        "ready": ready,
        "ready_total": sum((row.difference for row in ready), NIL),
        "ready_is_estimate": is_estimate(*(row.current for row in ready)),
    }
    if is_live:
        context |= check_context(facts) | source_context(facts.sources)
    if claim.status == Claim.Status.SUBMITTED:
        [grounds] = grounds_for_each([(claim, ready)], facts.shared)
    for row in facts.all_years:
        row.forget_workings()
    return Assessment(context, grounds, any(row.statement_id for row in facts.all_years))


def check_context(facts: Facts) -> dict[str, Any]:
    """Return the context of staff/review/screen/_checks.html."""
    results = results_of(facts)
    with_outcome = {
        outcome: [result for result in results if result.outcome is outcome] for outcome in Outcome
    }
    not_made = defaultdict(list)
    for result in with_outcome[Outcome.NOT_MADE]:
        not_made[result.obstacle].append(result.check)
    return {
        "examples": EXAMPLES,
        "checked_year": facts.only and facts.only.year,
        "found": with_outcome[Outcome.FOUND],
        "not_made": list(not_made.items()),
        "not_made_count": len(with_outcome[Outcome.NOT_MADE]),
        "passed": [result.check for result in with_outcome[Outcome.PASSED]],
        "is_stopped": any(result.stops_approval for result in results),
    }

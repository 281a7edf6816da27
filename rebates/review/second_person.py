"""When one reviewer's word is not enough. None of this applies without strict controls."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from decimal import Decimal

from django.conf import settings
from django.db.models import Max

from portal.access import require_role
from portal.errors import Refused
from portal.formatting import pounds
from portal.models import Event, Role, User
from portal.second_person import require_second_person
from rebates.claims.models import Claim, ClaimYear, Statement
from rebates.networks.models import Network
from rebates.review.facts import SharedFacts
from rebates.review.models import Amendment
from tariffs.method.rounding import NIL

# What a reviewer can do to a network, outside an amendment, that may raise its rebate.
HAND_CHANGES = (
    "ldno.ended",
    "ldno.removed",
    "network.added",
    "network.ended",
    "network.mpans",
    "network.nation",
    "usage.withdrawn",
)
OWN_WORK = "It rests on something that its approver uploaded or changed by hand."


class SecondPersonNeeded(Refused):
    def __init__(self, grounds: Sequence[str]) -> None:
        super().__init__(
            f"A second person must agree. {' '.join(grounds)} Open it, and give your reason."
        )
        self.grounds = grounds


def require_agreement(
    grounds: Sequence[str], *, first: User, second: User | None, area: int
) -> None:
    """Raise `SecondPersonNeeded` if there are grounds and no `second`. Check any `second`."""
    if second is not None:
        require_role(second, Role.REVIEWER, area)
        require_second_person(first=first, second=second, role=Role.REVIEWER)
    elif grounds:
        raise SecondPersonNeeded(grounds)


def grounds_if(applies: bool, ground: str) -> list[str]:
    return [ground] if applies and settings.STRICT_CONTROLS else []


def transfer_grounds(first_day: date, today: date) -> list[str]:
    return grounds_if(first_day < today, "The transfer is backdated.")


def approval_grounds(
    claim: Claim, rows: Sequence[ClaimYear], approver: User, shared: SharedFacts | None = None
) -> list[str]:
    """Return why `approver` cannot approve these years alone."""
    [grounds] = grounds_for_each([(claim, rows)], approver, shared or SharedFacts([claim], rows))
    return grounds


def grounds_for_each(
    approvals: Sequence[tuple[Claim, Sequence[ClaimYear]]], approver: User, shared: SharedFacts
) -> list[list[str]]:
    """Return the grounds of many approvals, in a few queries. A pure reduction has none."""
    if not settings.STRICT_CONTROLS:
        return [[] for _ in approvals]
    rising = [(claim, list(filter(_raises_a_rebate, rows))) for claim, rows in approvals]
    if not any(own for _, own in rising):
        return [[] for _ in approvals]
    claims = {claim for claim, _ in approvals}
    agreed, changed = _totals_agreed_by_two(claims), _changed_unseen(claims, approver)
    grounds = []
    for claim, own in rising:
        years = [shared.sources[row.pk] for row in own]
        provisional = sum(year.provisional for year in years)
        is_own_work = any(claim in changed or approver.pk in year.contributors for year in years)
        grounds.append(
            [
                *grounds_if(
                    provisional > 0, f"{pounds(provisional)} of the figure is provisional."
                ),
                *_size_grounds([row for row in own if row.difference > 0], agreed),
                *grounds_if(is_own_work, OWN_WORK),
            ]
        )
    return grounds


def _raises_a_rebate(row: ClaimYear) -> bool:
    """Whether any MPAN earns more than was approved, which a fall in the others could hide."""
    if row.difference > 0 or row.statement is None:
        return row.difference > 0
    approved = {line.mpan: line.rebate for line in row.statement.calculation.working.lines}
    lines = row.current.working.lines
    return any((line.rebate or NIL) > (approved.get(line.mpan) or NIL) for line in lines)


def _size_grounds(rows: list[ClaimYear], agreed: dict[tuple[int, int], Decimal]) -> list[str]:
    """Compare the limit with all that the years have risen since two people last agreed them."""
    limit = settings.SECOND_APPROVAL_OVER
    if sum(row.difference for row in rows) > limit:
        return [f"It adds more than {pounds(limit)}."]
    risen = sum(row.current.total - agreed.get((row.claim_id, row.year), NIL) for row in rows)
    return grounds_if(
        risen > limit, f"With earlier approvals by one person, it is over {pounds(limit)}."
    )


def _totals_agreed_by_two(claims: Collection[Claim]) -> dict[tuple[int, int], Decimal]:
    agreed = Statement.objects.filter(claim__in=claims).exclude(agreed_by=None).order_by("revision")
    totals = agreed.values_list("claim", "year", "calculation__total")
    return {(claim_id, year): total for claim_id, year, total in totals}


def _changed_unseen(claims: Collection[Claim], approver: User) -> set[Claim]:
    """Return those whose network `approver` has changed since anyone else approved a figure."""
    changed_at = _last_changed_alone([claim.network_id for claim in claims], approver)
    if not changed_at:
        return set()
    by_others = Statement.objects.filter(claim__network__in=changed_at).exclude(
        approved_by=approver, agreed_by=None
    )
    seen_at = dict(by_others.order_by().values_list("claim").annotate(Max("approved_at")))
    return {
        claim
        for claim in claims
        if (at := changed_at.get(claim.network_id)) and at >= seen_at.get(claim.pk, at)
    }


def _last_changed_alone(network_ids: list[int], reviewer: User) -> dict[int, datetime]:
    """Return when the reviewer last changed each network by hand, with no second person."""
    events = Event.objects.filter(
        subject_type=Network._meta.label_lower,
        subject_id__in=network_ids,
        actor=reviewer,
        action__in=HAND_CHANGES,
    )
    corrections = Amendment.objects.corrections().filter(
        network__in=network_ids, proposed_by=reviewer, decided_by=reviewer
    )
    changes = [
        *events.values_list("subject_id", "at"),
        *corrections.exclude(effect=0).values_list("network", "proposed_at"),
    ]
    return dict(sorted(changes))

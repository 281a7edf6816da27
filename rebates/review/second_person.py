"""When one reviewer's word is not enough. None of this applies without strict controls."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.conf import settings
from django.db.models import F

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


@dataclass(frozen=True)
class Grounds:
    """Why an approval takes two: `whoever` gives it, and for the staff whose own work it is."""

    whoever: tuple[str, ...] = ()
    own_work_of: frozenset[int] = frozenset()

    def against(self, approver: User) -> list[str]:
        return [*self.whoever, *grounds_if(approver.pk in self.own_work_of, OWN_WORK)]


def approval_grounds(
    claim: Claim, rows: Sequence[ClaimYear], approver: User, shared: SharedFacts | None = None
) -> list[str]:
    """Return why `approver` cannot approve these years alone."""
    [grounds] = grounds_for_each([(claim, rows)], shared or SharedFacts([claim], rows))
    return grounds.against(approver)


def grounds_for_each(
    approvals: Sequence[tuple[Claim, Sequence[ClaimYear]]], shared: SharedFacts
) -> list[Grounds]:
    """Return the grounds of many approvals, in a few queries. A pure reduction has none."""
    if not settings.STRICT_CONTROLS:
        return [Grounds() for _ in approvals]
    rising = [(claim, list(filter(_raises_a_rebate, rows))) for claim, rows in approvals]
    if not any(own for _, own in rising):
        return [Grounds() for _ in approvals]
    claims = {claim for claim, _ in approvals}
    agreed, changers = _totals_agreed_by_two(claims), _changed_unseen(claims)
    grounds = []
    for claim, own in rising:
        years = [shared.sources[row.pk] for row in own]
        provisional = sum(year.provisional for year in years)
        whoever = (
            *grounds_if(provisional > 0, f"{pounds(provisional)} of the figure is provisional."),
            *_size_grounds([row for row in own if row.difference > 0], agreed),
        )
        staff = (pk for year in years for pk in year.contributors | changers[claim.pk])
        grounds.append(Grounds(whoever, frozenset(staff)))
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


def _changed_unseen(claims: Collection[Claim]) -> dict[int, set[int]]:
    """Return, by claim, the staff who changed its network since anyone else approved a figure."""
    changers: dict[int, set[int]] = {claim.pk: set() for claim in claims}
    changed_at = _last_changed_alone([claim.network_id for claim in claims])
    if not changed_at:
        return changers
    statements = defaultdict(list)
    for statement in Statement.objects.filter(claim__in=claims):
        statements[statement.claim_id].append(statement)
    for claim in claims:
        for staff_id, at in changed_at.get(claim.network_id, {}).items():
            since = (each for each in statements[claim.pk] if each.approved_at > at)
            if not any(each.agreed_by_id or each.approved_by_id != staff_id for each in since):
                changers[claim.pk].add(staff_id)
    return changers


def _last_changed_alone(network_ids: list[int]) -> dict[int, dict[int, datetime]]:
    """Return, by network, when each of the staff last changed it by hand with no second person."""
    events = Event.objects.filter(
        subject_type=Network._meta.label_lower,
        subject_id__in=network_ids,
        actor__is_staff=True,
        action__in=HAND_CHANGES,
    )
    corrections = Amendment.objects.corrections().filter(
        network__in=network_ids, decided_by=F("proposed_by")
    )
    changes = [
        *events.values_list("at", "subject_id", "actor"),
        *corrections.exclude(effect=0).values_list("proposed_at", "network", "proposed_by"),
    ]
    latest: dict[int, dict[int, datetime]] = defaultdict(dict)
    for at, network_id, staff_id in sorted(changes):
        latest[network_id][staff_id] = at
    return latest

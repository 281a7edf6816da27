"""Checking reviewers' amendments, appeals and acceptances of MPANs against the audit log.

Events are matched by subject, action and person, which all outlast the removal of their words.
"""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from portal.formatting import pounds
from portal.models import Event, User
from rebates.claims.models import Claim
from rebates.networks.models import Network
from rebates.networks.models.supplies import AcceptedSupply
from rebates.review.models import Amendment, Appeal

CLAIM, NETWORK = Claim._meta.label_lower, Network._meta.label_lower
# The subject's type and id, the action, and who took it
Step = tuple[str, int, str, int | None]


def amendment_faults() -> Iterator[str]:
    events = Event.objects.filter(action__startswith="amendment.")
    amendments = list(Amendment.objects.defer("terms", "summary", "reason", "answer"))
    recorded = Counter(step for amendment in amendments for step in _steps(amendment))
    logged = Counter[Step](events.values_list("subject_type", "subject_id", "action", "actor"))
    yield from _unmatched(recorded, logged)
    effects = {amendment.pk: amendment.effect for amendment in amendments}
    for details in events.filter(action="amendment.made").values_list("details", flat=True):
        pk = details.get("amendment")
        if pk in effects and effects[pk] != Decimal(details["effect"]):
            in_records, in_log = pounds(effects[pk]), pounds(Decimal(details["effect"]))
            yield f"Amendment {pk}: its effect is {in_records}, but the audit log says {in_log}."


def appeal_faults() -> Iterator[str]:
    recorded: Counter[Step] = Counter()
    for claim, status in Appeal.objects.values_list("claim", "status"):
        recorded[CLAIM, claim, "appeal.lodged", None] += 1
        recorded[CLAIM, claim, f"appeal.{status}", None] += status != Appeal.Status.OPEN
    events = Event.objects.filter(action__startswith="appeal.").values_list("subject_id", "action")
    yield from _unmatched(recorded, Counter((CLAIM, pk, action, None) for pk, action in events))


def acceptance_faults() -> Iterator[str]:
    """Find accepted MPANs that no reviewer accepted, or approved before acceptance was recorded."""
    accepted = Event.objects.filter(action="network.accepted").values("subject_id")
    approved = Event.objects.filter(action__in=("claim.approved", "claim.inherited"))
    for network in (
        Network.objects.filter(pk__in=AcceptedSupply.objects.values("network"))
        .exclude(pk__in=accepted)
        .exclude(claims__in=approved.values("subject_id"))
    ):
        yield f"{network}: its MPANs are accepted, but the audit log does not show that."


def _steps(amendment: Amendment) -> Iterator[Step]:
    subject = (CLAIM, amendment.claim_id) if amendment.claim_id else (NETWORK, amendment.network_id)
    proposer = amendment.proposed_by_id
    if amendment.grounds:
        yield *subject, "amendment.proposed", proposer
    if amendment.status in (Amendment.Status.MADE, Amendment.Status.DECLINED):
        # One that needed no second person was made by its proposer.
        deciders = {amendment.decided_by_id, *([] if amendment.grounds else [proposer])}
        yield from ((*subject, f"amendment.{amendment.status}", each) for each in deciders)


def _unmatched(recorded: Counter[Step], logged: Counter[Step]) -> Iterator[str]:
    for step in recorded - logged:
        yield f"{_describe(step)} in the records, but not in the audit log."
    for step in logged - recorded:
        yield f"{_describe(step)} in the audit log, but not in the records."


def _describe(step: Step) -> str:
    """Write a step as "Claim PNR-000001: an amendment was made by (someone)"."""
    kind, pk, action, actor = step
    model = Claim if kind == CLAIM else Network
    subject = model.objects.filter(pk=pk).first() or pk
    by = f" by {User.objects.filter(pk=actor).first() or actor}" if actor else ""
    return f"{model.__name__} {subject}: an {action.replace('.', ' was ')}{by}"

"""Claims that come by post or email. The operator need only contact the DNO (187)."""

from dataclasses import asdict, dataclass
from datetime import date

from django.core.files import File
from django.db import transaction
from django.db.models import ProtectedError
from django.urls import reverse

from portal import audit
from portal.access import require_role
from portal.errors import Refused
from portal.mail import notify
from portal.models import Role, User
from rebates.claims.calculation.recalculation import request_calculation
from rebates.claims.models import Claim, Message
from rebates.claims.workflow import reference_for, require_status, set_status
from rebates.networks.eligibility import no_rebate_for
from rebates.networks.evidence import add_evidence
from rebates.networks.models import Evidence, Network
from rebates.networks.services import add_network, lock_network, save_changes
from rebates.operators.access import require_member
from rebates.operators.colleagues import INVITATION_DAYS, accept_invitation, create_invitation
from rebates.operators.models import Invitation, Operator
from rebates.review import amendments
from rebates.review.remedies import RedateClaim

WHAT_IS_NEEDED = (
    "We have started this claim from what you sent us. Please check the network's details, add "
    "your MPANs, evidence and bank details, and send it back to us."
)


@dataclass(frozen=True)
class Claimant:
    name: str
    address: str
    postcode: str
    contact_name: str
    contact_email: str
    company_number: str = ""


@dataclass(frozen=True)
class Site:
    """A blank `boundary` is one that the letter does not give."""

    name: str
    address: str
    postcode: str
    area: int
    fully_settled_from: date
    boundary: str = ""


@transaction.atomic
def enter_posted_claim(
    *,
    reviewer: User,
    claimant: Claimant,
    site: Site,
    request_date: date,
    letter: "File[bytes]",
    today: date,
) -> Claim:
    """Record the claim with its letter, and invite the claimant to take it over and finish it.

    It is dated today and then amended to `request_date`, which may wait for a second person.
    """
    require_role(reviewer, Role.REVIEWER, site.area)
    operator = Operator.objects.create(**asdict(claimant))
    network = add_network(
        operator=operator,
        user=reviewer,
        area=site.area,
        name=site.name,
        address=site.address,
        postcode=site.postcode,
        boundary=site.boundary or Network.Boundary.LV,
        is_boundary_unsure=not site.boundary,
        arrangement=Network.Arrangement.FULLY_SETTLED,
        fully_settled_from=site.fully_settled_from,
    )
    if no_rebate := no_rebate_for(network):
        raise Refused(no_rebate.why)
    add_evidence(network=network, user=reviewer, kind=Evidence.Kind.CLAIM_LETTER, upload=letter)
    claim = Claim.objects.create(network=network, request_date=today)
    claim.reference = reference_for(claim)
    set_status(claim, Claim.Status.QUERIED, reviewer, "Entered a claim that came by post or email")
    request_calculation(Claim.objects.filter(pk=claim.pk))
    if request_date != today:
        reason = "That is when we received your letter or email, which is with the evidence."
        redating = RedateClaim(claim.pk, request_date)
        amendments.propose(redating, reviewer=reviewer, reason=reason, today=today)
    Message.objects.create(
        claim=claim, kind=Message.Kind.QUERY, author=reviewer, text=WHAT_IS_NEEDED
    )
    if claimant.contact_email:
        invite_claimant(claim=claim, reviewer=reviewer, email=claimant.contact_email)
    return claim


def awaits_claimant(claim: Claim) -> bool:
    """Whether it came by post, and nobody has taken it over yet."""
    return claim.declared_date is None and not claim.network.operator.memberships.exists()


@transaction.atomic
def invite_claimant(*, claim: Claim, reviewer: User, email: str) -> None:
    """Email a link that works once, in place of any earlier one."""
    require_role(reviewer, Role.REVIEWER, claim.area)
    require_status(claim, Claim.Status.QUERIED)
    operator = claim.network.operator
    operator.lock()
    if not awaits_claimant(claim):
        raise Refused("The operator has already taken this claim over.")
    operator.invitations.all().delete()
    operator.contact_email = email
    operator.save(update_fields=["contact_email"])
    token = create_invitation(operator=operator, email=email, invited_by=reviewer)
    audit.record(claim, "claim.invited", f"Invited {email} to take it over", actor=reviewer)
    notify(
        [email],
        f"Finish your claim: {claim.network} ({claim.reference})",
        [
            f"We have your request for a private network rebate for {claim.network}. Its "
            f"reference is {claim.reference}, and it keeps the date on which we received it.",
            "To be paid, take the claim over and add what we still need. Sign in or create an "
            "account with this email address. "
            f"The link works once, and for {INVITATION_DAYS} days.",
        ],
        link_text="Take over the claim",
        link_path=reverse("appeals:take_over", args=[token]),
    )


def claim_offered_by(invitation: Invitation) -> Claim | None:
    claims = Claim.objects.filter(network__operator=invitation.operator).exclude(request_date=None)
    claim = claims.select_related("network__operator").first()
    return claim if claim and awaits_claimant(claim) else None


@transaction.atomic
def take_over_claim(
    *, claim: Claim, invitation: Invitation, user: User, into: Operator | None = None
) -> None:
    """Join the organisation that the reviewer entered, or move the claim `into` one's own."""
    entered, network = invitation.operator, claim.network
    lock_network(network)
    claim.lock()
    accept_invitation(invitation=invitation, user=user)
    if into is not None:
        require_member(user, into.pk)
        network.operator = into
        network.save(update_fields=["operator"])
        save_changes(network, user, "network.moved", f"Moved from {entered} to {into}", {})
        try:
            entered.delete()
        except ProtectedError as error:  # It has a hold, a supplier number or another network.
            network.operator = entered
            raise Refused(
                f"We already keep records for {entered}, so this claim cannot be moved. "
                "Take it over as a new organisation."
            ) from error
    audit.record(claim, "claim.taken_over", "Took the claim over", actor=user)

"""An agent's steps: start a portfolio, correct its blocks, give authority, and send it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

import msgspec
from django.core.exceptions import PermissionDenied
from django.core.files import File
from django.db import transaction
from django.utils import timezone

from portal import audit
from portal.errors import Refused
from portal.formatting import counted
from portal.models import User
from rebates.claims.models import Claim, Declaration
from rebates.claims.workflow import ClaimIncomplete, submit_claim
from rebates.networks.lists.naming import FOR_ALL
from rebates.networks.services import remove_network, update_network
from rebates.operators.access import require_member
from rebates.portfolios.answers import BlockAnswers
from rebates.portfolios.models import Client, Portfolio
from rebates.portfolios.notices import tell_of_sending
from rebates.portfolios.progress import Progress
from rebates.uploads.models import Upload
from rebates.uploads.services import start_upload


class NothingToSend(Refused):
    """No draft in the portfolio is complete."""


@dataclass(frozen=True)
class Sent:
    """The claims that were sent, and why each of the others was `left` as a draft."""

    claims: list[Claim]
    left: dict[Claim, str]


def start_portfolio(
    *,
    user: User,
    file: "File[bytes]",
    agent_name: str,
    address: str,
    postcode: str,
    contact_name: str,
    answers: BlockAnswers,
    contact_phone: str = "",
    use: str = "",
) -> Portfolio:
    """Upload the spreadsheet. Confirming `portfolio.upload` then makes the drafts.

    `answers` are for every block, and `use` for every supply that the file does not describe.
    """
    upload = start_upload(
        kind=Upload.Kind.PORTFOLIO, user=user, files=[file], answers={FOR_ALL: use} if use else None
    )
    return Portfolio.objects.create(
        upload=upload,
        agent=user,
        agent_name=agent_name,
        address=address,
        postcode=postcode,
        contact_name=contact_name,
        contact_phone=contact_phone,
        answers=msgspec.to_builtins(answers),
    )


@transaction.atomic
def correct_blocks(
    *, portfolio: Portfolio, user: User, answers: Mapping[int, BlockAnswers | None]
) -> int:
    """Give drafts new answers, by claim id, and return how many changed. None removes a block."""
    require_agent(user, portfolio)
    drafts = portfolio.claims.filter(status=Claim.Status.DRAFT).select_related("network")
    networks = {claim.pk: claim.network for claim in drafts.order_by("network_id")}
    if answers.keys() - networks.keys():
        raise Refused("One of these blocks is not a draft in this portfolio. Check them again.")
    changed = [
        (network, answers[claim_id])
        for claim_id, network in networks.items()
        if claim_id in answers and answers[claim_id] != BlockAnswers.of(network)
    ]
    for network, own in changed:
        if own is None:
            remove_network(network=network, user=user)
        else:
            update_network(network=network, user=user, **own.details())
    return len(changed)


@transaction.atomic
def give_authority(*, portfolio: Portfolio, user: User, operator_ids: Collection[int]) -> None:
    """Record the agent's declaration that each of these clients has authorised it."""
    require_agent(user, portfolio)
    clients = {
        client.operator_id: client for client in portfolio.clients.select_related("operator")
    }
    if set(operator_ids) - clients.keys():
        raise Refused("One of these is not a client in this portfolio. Check them again.")
    for operator_id in sorted(operator_ids):
        require_member(user, operator_id)
        client = clients[operator_id]
        undeclared = Client.objects.filter(pk=client.pk, authority_given_at=None)
        if undeclared.update(authority_given_at=timezone.now(), authority_given_by=user):
            summary = f"Declared that {portfolio.agent_name} has authority to act for it"
            audit.record(
                client.operator, "operator.authority", summary, actor=user, portfolio=portfolio.pk
            )


@transaction.atomic
def send_portfolio(
    *, portfolio: Portfolio, user: User, today: date, declarations: Collection[str]
) -> Sent:
    """Declare and send every complete draft. The rest can be sent later, with a later date.

    Raises `NothingToSend` if it has never had a complete one. Repeating it changes nothing.
    """
    require_agent(user, portfolio)
    if set(declarations) != set(Declaration.values):
        raise Refused("Confirm every part of the declaration.")
    portfolio.refresh_from_db(from_queryset=Portfolio.objects.select_for_update(no_key=True))
    progress, sent = Progress(portfolio, user), []
    left = {block.claim: f"It needs {', '.join(block.needs)}." for block in progress.unready}
    for claim in (block.claim for block in progress.ready):
        try:
            submit_claim(
                claim=claim, user=user, today=today, declarations=declarations, notify=False
            )
        except ClaimIncomplete as incomplete:
            left[claim] = str(incomplete)
        else:
            sent.append(claim)
    if sent:
        portfolio.sent_at = timezone.now()
        portfolio.save(update_fields=["sent_at"])
        audit.record(portfolio, "portfolio.sent", f"Sent {counted(len(sent), 'claim')}", actor=user)
        tell_of_sending(portfolio, sent, sender=user, drafts_left=len(left))
    elif portfolio.sent_at is None:
        reasons = [f"{claim.network}: {reason}" for claim, reason in left.items()]
        raise NothingToSend(" ".join(["No block is ready to send.", *reasons[:1]]))
    return Sent(sent, left)


def require_agent(user: User, portfolio: Portfolio) -> None:
    if user.is_staff or not Portfolio.objects.visible_to(user).contains(portfolio):
        raise PermissionDenied("Only whoever made this portfolio, or a colleague, can do this.")

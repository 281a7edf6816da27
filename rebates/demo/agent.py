"""The demo's managing agent, whose portfolio has two clients' blocks."""

from django.core.files.base import ContentFile
from django.utils import timezone

from portal.models import User
from rebates.claims.models import Declaration
from rebates.demo.actions import give_bank_account
from rebates.demo.diagram import single_line_diagram
from rebates.networks.mpans import invented_mpan
from rebates.networks.uses import Use
from rebates.portfolios import services
from rebates.portfolios.answers import BlockAnswers, BlockBoundary, BlockWiresOwner
from rebates.portfolios.evidence import add_portfolio_evidence
from rebates.uploads.services import confirm_upload

FLATS = 6
CLIENT_OF = {
    "Model House": "Model Freeholds Ltd",
    "Model Lodge": "Model Freeholds Ltd",
    "Pattern Place": "Pattern Place Residents Ltd",
}


def seed_portfolio(agent: User) -> None:
    """Send every block but the last, which still needs evidence."""
    portfolio = services.start_portfolio(
        user=agent,
        file=_spreadsheet(),
        agent_name="Example Block Management",
        address="9 Example Parade\nExampleton",
        postcode="EX9 9ZZ",
        contact_name="Property manager",
        answers=BlockAnswers(BlockWiresOwner.OPERATOR.value, BlockBoundary.LV.value),
        use=Use.HOME.value,
    )
    confirm_upload(upload=portfolio.upload, user=agent)
    *to_send, _ = (claim.network for claim in portfolio.claims.order_by("pk"))
    for network in to_send:
        diagram = single_line_diagram(network.name)
        add_portfolio_evidence(portfolio=portfolio, user=agent, files=[diagram], networks=[network])
    clients = [client.operator for client in portfolio.clients.all()]
    services.give_authority(portfolio=portfolio, user=agent, operator_ids=[c.pk for c in clients])
    for client in clients:
        give_bank_account(client, agent)
    services.send_portfolio(
        portfolio=portfolio, user=agent, today=timezone.localdate(), declarations=Declaration.values
    )


def _spreadsheet() -> "ContentFile[bytes]":
    lines = ["Client,Block,Address,Flat,MPAN"]
    for number, (block, client) in enumerate(CLIENT_OF.items(), 1):
        for flat in range(1, FLATS + 1):
            mpan = invented_mpan(12, 26_000 + number * FLATS + flat)
            lines.append(
                f'{client},{block},"{number} Model Road, Exampleton EX12 9ZZ",{flat},{mpan}'
            )
    return ContentFile("\n".join(lines).encode(), "blocks.csv")

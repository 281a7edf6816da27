"""A managing agent's files, and its portfolio at each stage."""

from django.core.files.base import ContentFile
from django.utils import timezone

from rebates.claims.models import Declaration
from rebates.networks.mpans import invented_mpan
from rebates.operators.bank import set_bank_account
from rebates.portfolios import services
from rebates.portfolios.answers import BlockAnswers
from rebates.portfolios.evidence import add_portfolio_evidence
from rebates.uploads.services import confirm_upload
from tests import build
from tests.tables import zipped

AGENT = {
    "agent_name": "Example Block Management",
    "address": "9 Example Parade",
    "postcode": "EX9 9ZZ",
    "contact_name": "Property manager",
}
ACCOUNT = {"account_name": "Client account", "sort_code": "000001", "account_number": "00000011"}
HV = BlockAnswers("operator", "HV")


def block_name(number):
    return f"Sample Court {number}"


def client_name(number):
    return f"Example Freehold {number} Ltd"


def spreadsheet(clients=2, blocks_each=2, flats=2):
    """Blocks are numbered from 1, straight through the clients."""
    lines = ["Client,Block,Address,Flat,MPAN"]
    for block in range(1, clients * blocks_each + 1):
        place = f"{client_name((block - 1) // blocks_each + 1)},{block_name(block)}"
        for flat in range(1, flats + 1):
            mpan = invented_mpan(22, 500_000 + block * 100 + flat)
            lines.append(f'{place},"{block} Sample Road, Exampleton EX2 2BB",{flat},{mpan}')
    return "\n".join(lines).encode()


def evidence_zip(numbers):
    return zipped({f"{block_name(n)} intake.pdf": build.PDF + b" " * n for n in numbers})


def started(agent, content=None, answers=HV, **details):
    file = ContentFile(content or spreadsheet(), "blocks.csv")
    return services.start_portfolio(
        user=agent, file=file, answers=answers, use="home", **AGENT | details
    )


def drafted(agent, content=None, **details):
    portfolio = started(agent, content, **details)
    confirm_upload(upload=portfolio.upload, user=agent)
    assert portfolio.upload.status == "saved", portfolio.upload.report.problems
    return portfolio


def give_account(operator, agent):
    set_bank_account(operator=operator, user=agent, password=build.PASSWORD, **ACCOUNT)


def complete(portfolio):
    by = {"portfolio": portfolio, "user": portfolio.agent}
    networks = [claim.network for claim in portfolio.claims]
    add_portfolio_evidence(**by, files=[ContentFile(build.PDF, "plan.pdf")], networks=networks)
    operators = [client.operator for client in portfolio.clients.all()]
    services.give_authority(**by, operator_ids=[operator.pk for operator in operators])
    for operator in operators:
        give_account(operator, portfolio.agent)
    return portfolio


def send(portfolio):
    return services.send_portfolio(
        portfolio=portfolio,
        user=portfolio.agent,
        today=timezone.localdate(),
        declarations=Declaration.values,
    )

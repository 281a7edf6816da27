"""Previewing a portfolio's spreadsheet, and making its organisations, networks and drafts."""

from collections import Counter
from collections.abc import Iterator, Sequence

from django.conf import settings
from django.utils import timezone

from portal import audit
from portal.areas import AREAS
from portal.errors import Refused
from portal.formatting import counted, first_few
from portal.models import User
from portal.tables.problems import Problem
from portal.tables.sources import Source
from portal.tables.writer import Table
from rebates.claims.workflow import start_claim
from rebates.networks.lists.cautions import listed_elsewhere, shortened_by_dates
from rebates.networks.models import Network
from rebates.networks.services import add_network
from rebates.networks.supplies import replace_list
from rebates.operators.models import Membership, Operator
from rebates.operators.registration import register_operator
from rebates.portfolios.models import Block, Portfolio
from rebates.portfolios.names import Words, words_of
from rebates.portfolios.reading import MAX_BLOCKS, ListedBlock, ListedClient, read_portfolio
from rebates.uploads.list_contents import capped, tariffs_table
from rebates.uploads.models import Upload
from rebates.uploads.previews import Preview, Section, sample_of
from tariffs.method.periods import between


class PortfolioContents:
    """A spreadsheet of blocks. It reuses known clients, and leaves known blocks as they are."""

    def __init__(self, upload: Upload, sources: Sequence[Source]) -> None:
        self.upload, self.agent = upload, upload.uploaded_by
        self.read = read_portfolio(sources[0], upload.known_answers)

    def preview(self) -> Preview:
        operators = self._known_operators()
        blocks, skipped = self._new_and_known_blocks(operators)
        supplies = [supply for block in blocks for supply in block.supplies]
        days = between(settings.SCHEME_START, timezone.localdate())
        warnings = [
            *_already_added(skipped),
            *(shortened_by_dates(supplies, days) if days else []),
            *listed_elsewhere(supplies, Network.objects.visible_to(self.agent)),
            *self.read.warnings,
        ]
        return Preview(
            warnings=capped(warnings),
            sections=(_summary(blocks, operators),),
            views=tuple(self.read.views),
        )

    @audit.recorded_together()
    def save(self, user: User) -> None:
        portfolio = Portfolio.objects.filter(upload=self.upload).first()
        if portfolio is None:
            raise Refused("This upload has no answers for its blocks. Start the portfolio again.")
        # The same file, saved twice at once, would otherwise make each client twice.
        User.objects.select_for_update(no_key=True).get(pk=self.agent.pk)
        operators = self._known_operators()
        blocks, _ = self._new_and_known_blocks(operators)
        for client in _clients_of(blocks):
            key = words_of(client.name)
            operators[key] = operators.get(key) or _register(client, portfolio)
            portfolio.clients.get_or_create(operator=operators[key])
        Block.objects.bulk_create(
            [_draft(block, operators[words_of(block.client.name)], portfolio) for block in blocks]
        )
        summary = f"Made {counted(len(blocks), 'draft claim')} from {self.upload}"
        audit.record(portfolio, "portfolio.saved", summary, actor=user)

    def _known_operators(self) -> dict[Words, Operator]:
        """Find the clients that the agent already acts for, by company number or else by name."""
        own, known = list(Operator.objects.acted_for_by(self.agent).order_by("-pk")), {}
        by_name = {words_of(operator.name): operator for operator in own}
        by_number = {operator.company_number: operator for operator in own}
        for client in _clients_of(self.read.blocks):
            number, namesake = client.company_number, by_name.get(words_of(client.name))
            if number and number in by_number:
                known[words_of(client.name)] = by_number[number]
            elif namesake and not (number and namesake.company_number):
                known[words_of(client.name)] = namesake
        return known

    def _new_and_known_blocks(
        self, operators: dict[Words, Operator]
    ) -> tuple[list[ListedBlock], list[ListedBlock]]:
        networks = Network.objects.visible_to(self.agent).values_list("operator", "name")
        existing = {(operator_id, words_of(name)) for operator_id, name in networks}
        new: list[ListedBlock] = []
        known: list[ListedBlock] = []
        for block in self.read.blocks:
            operator = operators.get(words_of(block.client.name))
            is_known = operator and (operator.pk, words_of(block.name)) in existing
            (known if is_known else new).append(block)
        if not new:
            raise Refused("You have already added every block in this file.")
        return new, known


def _clients_of(blocks: Sequence[ListedBlock]) -> list[ListedClient]:
    return list({block.client.name: block.client for block in blocks}.values())


def _already_added(blocks: Sequence[ListedBlock]) -> Iterator[Problem]:
    if blocks:
        yield Problem(
            f"You have already added {first_few([block.name for block in blocks])}, so we will "
            "change nothing there. To change a block's MPANs, open it from your home page."
        )


def _summary(blocks: Sequence[ListedBlock], operators: dict[Words, Operator]) -> Section:
    clients, sizes = _clients_of(blocks), Counter(block.client.name for block in blocks)
    facts = (
        ("Clients", f"{len(clients):,}"),
        ("Blocks, each with its own draft claim", f"{len(blocks):,}"),
        ("MPANs", f"{sum(block.mpan_count for block in blocks):,}"),
    )
    tables = (
        Table(
            "Clients",
            ("Client", "Company number", "Status", "Blocks"),
            [[c.name, c.company_number, _status(c, operators), sizes[c.name]] for c in clients],
        ),
        tariffs_table(supply for block in blocks for supply in block.supplies),
        Table(
            "Blocks",
            ("Block", "Client", "Address", "Licence area", "MPANs"),
            [
                [b.name, b.client.name, _whole_address(b), AREAS[b.area].name, b.mpan_count]
                for b in blocks
            ],
        ),
    )
    return Section("What we will make", facts, tuple(sample_of(t, MAX_BLOCKS) for t in tables))


def _status(client: ListedClient, operators: dict[Words, Operator]) -> str:
    operator = operators.get(words_of(client.name))
    return f"Already registered as {operator}" if operator else "New"


def _whole_address(block: ListedBlock) -> str:
    return ", ".join(
        [*block.address.splitlines(), block.postcode.replace(" ", "\N{NO-BREAK SPACE}")]
    )


def _register(client: ListedClient, portfolio: Portfolio) -> Operator:
    """Register a client, care of its agent unless the file gives its own address."""
    return register_operator(
        user=portfolio.agent,
        name=client.name,
        company_number=client.company_number,
        address=client.address or f"c/o {portfolio.agent_name}\n{portfolio.address}",
        postcode=client.postcode or portfolio.postcode,
        contact_name=portfolio.contact_name,
        contact_phone=portfolio.contact_phone,
        role=Membership.Role.AGENT,
    )


def _draft(block: ListedBlock, operator: Operator, portfolio: Portfolio) -> Block:
    network = add_network(
        operator=operator,
        user=portfolio.agent,
        area=block.area,
        name=block.name,
        address=block.address,
        postcode=block.postcode,
        arrangement=Network.Arrangement.FULLY_SETTLED,
        claimant_capacity=Network.ClaimantCapacity.AGENT,
        **portfolio.block_answers.details(),
    )
    replace_list(network=network, user=portfolio.agent, supplies=block.supplies)
    return Block(portfolio=portfolio, claim=start_claim(network=network, user=portfolio.agent))

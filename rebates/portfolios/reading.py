"""Reading a spreadsheet of client, block, address and MPAN. The list reader reads each row."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError

from portal.areas import AREAS
from portal.formatting import first_few
from portal.tables.problems import Answers, FileView, Problem, Question, UnreadableFile, unreadable
from portal.tables.reader import Row
from portal.tables.sources import Source
from rebates.networks.lists import checks
from rebates.networks.lists.columns import ListTable, find_tables
from rebates.networks.lists.headings import PLACE_ROLES
from rebates.networks.lists.labels import without_premises
from rebates.networks.lists.naming import TariffResolver
from rebates.networks.lists.reading import has_more_mpans_than, raise_if_unsettled, read_entries
from rebates.networks.lists.rows import Entry, Findings
from rebates.networks.lists.values import is_error, read_text
from rebates.networks.mpans import area_of, distributor_of
from rebates.operators.validation import (
    clean_company_number,
    company_number_warning,
    postcode_in,
    split_address,
)
from rebates.portfolios.names import Words, words_of
from tariffs.method.catalogue import Boundary
from tariffs.method.supplies import Supply

MAX_BLOCKS, MAX_MPANS = 1000, 50_000
TOO_LARGE = f"A portfolio can hold up to {MAX_BLOCKS:,} blocks and {MAX_MPANS:,} MPANs. Split it."
ADDRESS_COLUMNS = ("address", "address_2", "town", "postcode")
MAX_NAME_LENGTH, MAX_ADDRESS_LENGTH = 160, 400


@dataclass
class ListedClient:
    """A client named in the file. Its address and number are blank unless the file gives them."""

    name: str
    company_number: str = ""
    address: str = ""
    postcode: str = ""


@dataclass
class ListedBlock:
    client: ListedClient
    name: str
    address: str = ""
    postcode: str = ""
    area: int = 0
    entries: list[Entry] = field(default_factory=list)

    @property
    def supplies(self) -> list[Supply]:
        return [entry.supply for entry in self.entries]

    @property
    def mpan_count(self) -> int:
        return len({entry.supply.mpan for entry in self.entries})


@dataclass(frozen=True)
class PortfolioList:
    blocks: list[ListedBlock]
    warnings: list[Problem]
    views: Sequence[FileView]


def read_portfolio(source: Source, answers: Answers) -> PortfolioList:
    """Read every block. Raises `UnreadableFile` or `NeedsAnswers`."""
    findings, tables = Findings(), find_tables(source, answers, with_places=True)
    for table in tables:
        _require_columns(table)
    if has_more_mpans_than(MAX_MPANS, tables):
        raise unreadable(source.name, TOO_LARGE)
    entries = read_entries(source, tables, answers, findings)
    blocks = _grouped(entries, tables, findings)
    if len(blocks) > MAX_BLOCKS:
        raise unreadable(source.name, TOO_LARGE)
    resolvers: dict[int, TariffResolver] = {}
    for block in blocks:
        _read_address(block, findings)
        _read_client(block, findings)
        _keep_to_one_area(block, findings)
        new = TariffResolver(block.area, Boundary.HV, answers, findings)
        _settle_tariffs(block, resolvers.setdefault(block.area, new), findings)
    _warn_of_shared_numbers(blocks, findings)
    checks.refuse_overlaps([entry for block in blocks for entry in block.entries], findings)
    questions: list[Question] = [q for resolver in resolvers.values() for q in resolver.questions]
    views = [table.view(with_places=True) for table in tables]
    raise_if_unsettled(findings, questions, views)
    return PortfolioList(blocks, findings.warnings, views)


def _require_columns(table: ListTable) -> None:
    if missing := [f for f in ("client", "block", "address") if f not in table.header.columns]:
        message = (
            f"We found no column for: {', '.join(PLACE_ROLES[name] for name in missing)}. Give "
            "each MPAN a row, under the headings Client, Block, Address and MPAN."
        )
        view = table.view(with_places=True)
        raise UnreadableFile([Problem(message, table.sheet.label)], views=[view])


def _grouped(
    entries: Sequence[Entry], tables: Sequence[ListTable], findings: Findings
) -> list[ListedBlock]:
    """Sort the rows into blocks, in the order of the file."""
    names = {table.sheet.label: dict(_names_by_row(table, findings)) for table in tables}
    clients: dict[Words, ListedClient] = {}
    blocks: dict[tuple[Words, Words], ListedBlock] = {}
    for entry in entries:
        client, block = names[entry.table.sheet.label][entry.row]
        faults = [(f, name) for f, name in (("client", client), ("block", block)) if _is_bad(name)]
        for column, name in faults:
            fault = (
                f"is over {MAX_NAME_LENGTH} characters" if name[MAX_NAME_LENGTH:] else "is missing"
            )
            findings.problems.append(entry.problem(f"The {column}'s name {fault}.", column))
        if not faults:
            key = words_of(client), words_of(block)
            if key not in blocks:
                blocks[key] = ListedBlock(clients.setdefault(key[0], ListedClient(client)), block)
            blocks[key].entries.append(entry)
    return list(blocks.values())


def _is_bad(name: str) -> bool:
    return not words_of(name) or len(name) > MAX_NAME_LENGTH or is_error(name)


def _names_by_row(table: ListTable, findings: Findings) -> Iterator[tuple[int, tuple[str, str]]]:
    """Yield each row's client and block. A blank repeats the row above, as in a report."""
    client, block, above, has_warned = "", "", 0, False
    for row in table.rows():
        own_client, own_block = _text(table, row, "client"), _text(table, row, "block")
        if row.number != above + 1:
            client = block = ""
        if own_client and own_client != client:
            client, block = own_client, ""
        block, above = own_block or block, row.number
        is_repeated = client and block and not (own_client and own_block)
        if is_repeated and not has_warned and table.header.cell(row, "mpan") != "":
            message = "Where the client or block is blank, we took it from the row above."
            findings.warnings.append(Problem(message, table.sheet.label, row.number))
            has_warned = True
        yield row.number, (client, block)


def _text(table: ListTable, row: Row | None, column: str) -> str:
    return read_text(table.header.cell(row, column)) if row else ""


def _address(entry: Entry) -> str:
    parts = (_text(entry.table, entry.written, column) for column in ADDRESS_COLUMNS)
    return ", ".join(filter(None, parts))


def _read_address(block: ListedBlock, findings: Findings) -> None:
    """Take the first row that gives one. A flat's own number is not part of the block's."""
    given = [entry for entry in block.entries if _text(entry.table, entry.written, "address")]
    addresses = [_address(entry) for entry in given]
    postcodes = list(dict.fromkeys(filter(None, map(postcode_in, dict.fromkeys(addresses)))))
    whole = next((address for address in addresses if postcode_in(address)), "")
    first = (given or block.entries)[0]
    try:
        address, block.postcode = split_address(whole)
    except ValidationError as error:
        message = f"{block.name} needs an address. {error.message}"
        findings.problems.append(first.problem(message, "address"))
        return
    block.address = (without_premises(address) or address)[:MAX_ADDRESS_LENGTH]
    if len(postcodes) > 1:
        message = (
            f"{block.name} has more than one postcode ({first_few(postcodes)}). We used the "
            "first. If these are different blocks, give them different names."
        )
        findings.warnings.append(first.warning(message, "address"))


def _warn_of_shared_numbers(blocks: Sequence[ListedBlock], findings: Findings) -> None:
    """Point out two names with one company number, which may be one client spelt two ways."""
    first_with: dict[str, ListedClient] = {}
    for block in {block.client.name: block for block in blocks}.values():
        client = block.client
        first = first_with.setdefault(client.company_number, client)
        if client.company_number and first is not client:
            message = (
                f"{client.name} has the same company number as {first.name}. If they are one "
                "client, give both the same name. If not, correct the number."
            )
            findings.warnings.append(block.entries[0].warning(message, "company_number"))


def _read_client(block: ListedBlock, findings: Findings) -> None:
    client = block.client
    for entry in block.entries:
        column = "company_number"
        try:
            if number := clean_company_number(_text(entry.table, entry.written, column)):
                if client.company_number not in ("", number):
                    raise ValidationError(f"{client.name} is {client.company_number} above.")
                if not client.company_number and (doubt := company_number_warning(number)):
                    findings.warnings.append(entry.warning(doubt, column))
                client.company_number = number
            column = "client_address"
            if not client.address and (address := _text(entry.table, entry.written, column)):
                client.address, client.postcode = split_address(address[-MAX_ADDRESS_LENGTH:])
        except ValidationError as error:
            findings.problems.append(entry.problem(error.messages[0], column))
            return


def _keep_to_one_area(block: ListedBlock, findings: Findings) -> None:
    """Give a block the licence area of most of its MPANs, and refuse the others."""
    areas = Counter(area_of(entry.supply.mpan) for entry in block.entries)
    block.area = next((area for area, _ in areas.most_common() if area in AREAS), 0)
    for entry in block.entries:
        mpan = entry.supply.mpan
        if not block.area:
            message = (
                f"MPAN {mpan} belongs to {distributor_of(mpan)}, so this rebate does not cover it."
            )
            findings.problems.append(entry.problem(message))
        elif message := checks.wrong_area(mpan, block.area):
            findings.problems.append(entry.problem(message))
    block.entries = [entry for entry in block.entries if area_of(entry.supply.mpan) == block.area]


def _settle_tariffs(block: ListedBlock, resolver: TariffResolver, findings: Findings) -> None:
    entries = checks.without_repeats(block.entries, findings)
    entries = resolver.settle_llfcs(entries, key_prefix=f"llfc:{block.area}")
    block.entries = resolver.choose_for_the_rest(entries)
    checks.warn_of_site_specific(block.entries, findings)

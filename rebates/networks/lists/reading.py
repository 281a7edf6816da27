"""The two readers. Each gives supplies that can be saved, or every problem, or its questions."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from portal.formatting import counted
from portal.tables.cells import as_text
from portal.tables.problems import (
    Answers,
    FileView,
    NeedsAnswers,
    Problem,
    Question,
    UnreadableFile,
    unreadable,
)
from portal.tables.sources import Source
from rebates.networks.lists import checks
from rebates.networks.lists.blocks import check_is_one_network
from rebates.networks.lists.columns import ListTable, find_tables
from rebates.networks.lists.naming import TariffResolver, lacks_tariff
from rebates.networks.lists.rows import Entry, Findings, RowReader
from rebates.networks.mpans import CORE_LENGTH, area_of, distributor_of
from tariffs.method.catalogue import Boundary
from tariffs.method.supplies import Supply

MAX_MPANS = 100_000
MAX_QUESTIONS_AT_ONCE = 20


@dataclass(frozen=True)
class SupplyList:
    """What a file lists. `undescribed` are its rows with no tariff, before any answer."""

    supplies: list[Supply]
    warnings: list[Problem]
    undescribed: Sequence[Supply] = ()
    views: Sequence[FileView] = ()


def read_list(
    source: Source,
    *,
    area: int,
    boundary: Boundary,
    answers: Answers | None = None,
    ask_if_unknown: bool = False,
) -> SupplyList:
    """Read one network's MPANs, which need no tariff. Raises `UnreadableFile` or `NeedsAnswers`.

    An LLFC that no schedule has is a warning or, with `ask_if_unknown`, a question.
    """
    answers, findings = {} if answers is None else answers, Findings()
    tables = find_tables(source, answers)
    if has_more_mpans_than(MAX_MPANS, tables):
        raise unreadable(source.name, f"A list can hold up to {MAX_MPANS:,} MPANs. This has more.")
    check_is_one_network(tables, answers, findings, ask=ask_if_unknown)
    entries = []
    for entry in _distinct_entries(source, tables, answers, findings):
        if message := checks.wrong_area(entry.supply.mpan, area):
            findings.problems.append(entry.problem(message))
        else:
            entries.append(entry)
    undescribed = [entry.supply for entry in entries if lacks_tariff(entry.supply)]
    resolver = TariffResolver(area, boundary, answers, findings)
    entries = resolver.settle_llfcs(entries, ask_if_unknown=ask_if_unknown)
    entries = resolver.choose_for_the_rest(entries)
    checks.check_rows(entries, boundary, findings)
    views = [table.view() for table in tables]
    raise_if_unsettled(findings, resolver.questions, views)
    return SupplyList([entry.supply for entry in entries], findings.warnings, undescribed, views)


def read_extract(
    source: Source, *, areas: Collection[int], answers: Answers | None = None
) -> SupplyList:
    """Read the DNO's records for any number of networks, less those outside `areas`.

    A row may leave any value blank. Raises `UnreadableFile` or `NeedsAnswers`.
    """
    answers, findings = {} if answers is None else answers, Findings()
    tables, by_area = find_tables(source, answers), defaultdict(list)
    for entry in _distinct_entries(source, tables, answers, findings, is_extract=True):
        by_area[area_of(entry.supply.mpan)].append(entry)
    entries, questions = [], []
    for area, own in by_area.items():
        if area in areas:
            resolver = TariffResolver(area, Boundary.HV, answers, findings)
            entries += resolver.settle_llfcs(own, key_prefix=f"llfc:{area}")
            questions += resolver.questions
        else:
            whose = distributor_of(own[0].supply.mpan)
            message = f"We left out {counted(len(own), 'row')} for {whose}, which is not yours."
            findings.warnings.append(own[0].warning(message))
    if not findings.problems and not entries:
        raise unreadable(source.name, "None of these MPANs is in a licence area that you review.")
    if not findings.problems and all(e.supply == Supply(e.supply.mpan) for e in entries):
        message = "This has only MPANs. Add columns for the LLFC or Tariff, dates or capacity."
        raise unreadable(source.name, message)
    views = [table.view() for table in tables]
    raise_if_unsettled(findings, questions, views)
    return SupplyList([entry.supply for entry in entries], findings.warnings, views=views)


def has_more_mpans_than(most: int, tables: Sequence[ListTable]) -> bool:
    """Count the different MPANs without reading their rows, so that a refusal is quick."""
    cores = set()
    for cell in (table.header.cell(row, "mpan") for table in tables for row in table.rows()):
        if len(digits := re.sub(r"\D", "", as_text(cell))) >= CORE_LENGTH:
            cores.add(digits[-CORE_LENGTH:])
            if len(cores) > most:
                return True
    return False


def read_entries(
    source: Source,
    tables: Sequence[ListTable],
    answers: Answers,
    findings: Findings,
    *,
    is_extract: bool = False,
) -> list[Entry]:
    """Read every row that can be read. Raises `UnreadableFile` if there are no rows at all."""
    readers = (RowReader(table, answers, findings, is_extract=is_extract) for table in tables)
    entries = [entry for reader in readers for entry in reader.entries()]
    if not entries and not findings.problems:
        raise unreadable(source.name, "There are no MPANs under the headings. Add one to each row.")
    return entries


def raise_if_unsettled(
    findings: Findings, questions: Sequence[Question], views: Sequence[FileView]
) -> None:
    """Raise `UnreadableFile` with every problem, or else `NeedsAnswers` with the questions."""
    try:
        findings.problems.raise_if_any()
    except UnreadableFile as refusal:
        raise UnreadableFile(refusal.problems, views=views) from None
    if questions:
        each_once = {question.key: question for question in questions}
        raise NeedsAnswers(list(each_once.values())[:MAX_QUESTIONS_AT_ONCE])


def _distinct_entries(
    source: Source,
    tables: Sequence[ListTable],
    answers: Answers,
    findings: Findings,
    *,
    is_extract: bool = False,
) -> list[Entry]:
    entries = read_entries(source, tables, answers, findings, is_extract=is_extract)
    entries = checks.without_repeats(entries, findings)
    checks.refuse_overlaps(entries, findings)
    return entries

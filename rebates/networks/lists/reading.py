"""The two readers. Each gives supplies that can be saved, or every problem, or its questions."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from portal.formatting import counted
from portal.tables.problems import Answers, NeedsAnswers, Problem, Question, unreadable
from portal.tables.sources import Source
from rebates.networks.lists import checks
from rebates.networks.lists.columns import find_tables
from rebates.networks.lists.naming import TariffResolver, cannot_host
from rebates.networks.lists.rows import Entry, Findings, RowReader
from rebates.networks.mpans import area_of, distributor_of
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.supplies import Supply

MAX_MPANS = 100_000
MAX_QUESTIONS_AT_ONCE = 20


@dataclass(frozen=True)
class SupplyList:
    supplies: list[Supply]
    warnings: list[Problem]


def read_list(
    source: Source,
    *,
    area: int,
    boundary: Boundary,
    answers: Answers | None = None,
    ask_if_unknown: bool = False,
) -> SupplyList:
    """One network's MPANs. Raises `UnreadableFile` or `NeedsAnswers`.

    An LLFC that no schedule has is a warning or, with `ask_if_unknown`, a question.
    """
    answers, findings = answers or {}, Findings()
    entries = []
    for entry in _entries(source, answers, findings):
        if message := checks.wrong_area(entry.supply.mpan, area):
            findings.problems.append(entry.problem(message))
        else:
            entries.append(entry)
    if len({entry.supply.mpan for entry in entries}) > MAX_MPANS:
        raise unreadable(source.name, f"A list can hold up to {MAX_MPANS:,} MPANs. This has more.")
    resolver = TariffResolver(area, boundary, answers, findings)
    entries = resolver.settle_llfcs(entries, ask_if_unknown=ask_if_unknown)
    entries = resolver.choose_for_the_rest(entries)
    for entry in entries:
        tariff = entry.supply.tariff
        if tariff and not boundary.can_host(TARIFFS[tariff]):
            findings.problems.append(entry.problem(cannot_host(tariff, boundary), "tariff"))
    checks.warn_of_site_specific(entries, findings)
    return _concluded(entries, findings, resolver.questions)


def read_extract(
    source: Source, *, areas: Collection[int], answers: Answers | None = None
) -> SupplyList:
    """The DNO's records for any number of networks, less those outside `areas`.

    A row may leave any value blank. Raises `UnreadableFile` or `NeedsAnswers`.
    """
    answers, findings = answers or {}, Findings()
    by_area = defaultdict(list)
    for entry in _entries(source, answers, findings):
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
            findings.warnings.append(own[0].problem(message))
    if not findings.problems and not entries:
        raise unreadable(source.name, "None of these MPANs is in a licence area that you review.")
    if not findings.problems and all(e.supply == Supply(e.supply.mpan) for e in entries):
        message = "This has only MPANs. Add columns for the LLFC or Tariff, dates or capacity."
        raise unreadable(source.name, message)
    return _concluded(entries, findings, questions)


def _entries(source: Source, answers: Answers, findings: Findings) -> list[Entry]:
    readers = (RowReader(table, answers, findings) for table in find_tables(source, answers))
    entries = checks.without_repeats((e for reader in readers for e in reader.entries()), findings)
    if not entries and not findings.problems:
        raise unreadable(source.name, "There are no MPANs under the headings. Add one to each row.")
    checks.refuse_overlaps(entries, findings)
    return entries


def _concluded(entries: list[Entry], findings: Findings, questions: list[Question]) -> SupplyList:
    findings.problems.raise_if_any()
    if questions:
        each_once = {question.key: question for question in questions}
        raise NeedsAnswers(list(each_once.values())[:MAX_QUESTIONS_AT_ONCE])
    return SupplyList([entry.supply for entry in entries], findings.warnings)

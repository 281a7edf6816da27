"""What each kind of upload holds: how it is read, previewed and saved."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Protocol

from portal.errors import Refused
from portal.formatting import counted
from portal.models import Role, StoredFile, User
from portal.tables.display import ShownTable
from portal.tables.problems import MAX_PROBLEMS, NeedsAnswers, Problem, Question, UnreadableFile
from portal.tables.sources import Source
from portal.tables.writer import Table
from rebates.metering import readers
from rebates.metering.parsed_file import MeterData
from rebates.metering.saving import save_usage, screen_all
from rebates.networks.describing import as_table, describe_supply, describe_tariff
from rebates.networks.list_rows import hosting_boundary
from rebates.networks.lists import SupplyList, read_extract, read_list
from rebates.networks.registration import listings, save_extract
from rebates.networks.schedules import with_known_tariffs
from rebates.networks.supplies import listed_supplies, replace_list
from rebates.uploads.models import Upload
from rebates.uploads.previews import Preview, Section, sample_of
from tariffs.method.periods import long_date
from tariffs.method.supplies import Supply, by_mpan

MAX_FILES_SHOWN = 50


class Contents(Protocol):
    """Making one reads the files, and raises `NeedsAnswers` or another `Refused`."""

    def __init__(self, upload: Upload, sources: Sequence[Source]) -> None: ...
    def preview(self) -> Preview: ...
    def save(self, user: User) -> None: ...


class ListContents:
    def __init__(self, upload: Upload, sources: Sequence[Source]) -> None:
        assert upload.network
        self.network, self.keeps_others = upload.network, upload.keeps_others
        self.read = read_list(
            sources[0],
            area=self.network.area,
            boundary=hosting_boundary(self.network),
            answers=upload.answers,
            ask_if_unknown=True,
        )

    def preview(self) -> Preview:
        old, new = by_mpan(listed_supplies(self.network)), by_mpan(self.read.supplies)
        return Preview(
            warnings=_warnings(self.read),
            sections=(_understood(self.read.supplies), *([_changes(old, new)] if old else [])),
            left_off=len(old.keys() - new.keys()),
        )

    def save(self, user: User) -> None:
        supplies = self.read.supplies
        if self.keeps_others:
            given = {supply.mpan for supply in supplies}
            supplies = [s for s in listed_supplies(self.network) if s.mpan not in given] + supplies
        replace_list(network=self.network, user=user, supplies=supplies)


class ExtractContents:
    def __init__(self, upload: Upload, sources: Sequence[Source]) -> None:
        areas = upload.uploaded_by.areas_for(Role.REVIEWER)
        self.read = read_extract(sources[0], areas=areas, answers=upload.answers)

    def preview(self) -> Preview:
        mpans = {supply.mpan for supply in self.read.supplies}
        listed = listings(mpans)
        unlisted = mpans - {mpan for _, mpan in listed}
        facts = (
            ("Networks that list these MPANs", f"{len({network for network, _ in listed}):,}"),
            ("MPANs on no list yet, kept for when they are", f"{len(unlisted):,}"),
        )
        sections = (_understood(self.read.supplies), Section("What it will change", facts))
        return Preview(warnings=_warnings(self.read), sections=sections)

    def save(self, user: User) -> None:
        save_extract(reviewer=user, supplies=self.read.supplies)


class UsageContents:
    """Readings and bills share a reader, which tells them apart by their headings."""

    def __init__(self, upload: Upload, sources: Sequence[Source]) -> None:
        self.network = upload.network
        self.files: list[tuple[StoredFile, list[MeterData]]] = []
        problems: list[Problem] = []
        questions: list[Question] = []
        for file, source in zip(upload.originals, sources, strict=True):
            try:
                parts = readers.read(source, upload.answers)
                kept = screen_all(parts, user=upload.uploaded_by, network=self.network)
                self.files.append((file, kept))
            except NeedsAnswers as asked:
                questions += asked.questions
            except Refused as refusal:
                problems += problems_in(refusal)
        if problems:
            raise UnreadableFile(problems)
        if questions:
            raise NeedsAnswers(list({question.key: question for question in questions}.values()))

    def preview(self) -> Preview:
        parts = [part for _, own in self.files for part in own]
        sections = [
            Section(part.name, tuple(part.facts()), (sample_of(part.table()),))
            for part in parts[:MAX_FILES_SHOWN]
        ]
        if others := parts[MAX_FILES_SHOWN:]:
            mpans = counted(len({mpan for part in others for mpan in part.mpans}), "MPAN")
            sections.append(Section(counted(len(others), "more file"), (("Meters", mpans),)))
        warnings = [Problem(warning, part.name) for part in parts for warning in part.warnings]
        return Preview(warnings=tuple(warnings[:MAX_PROBLEMS]), sections=tuple(sections))

    def save(self, user: User) -> None:
        for file, parts in self.files:
            save_usage(file=file, contents=parts, user=user, network=self.network)


CONTENTS: dict[str, type[Contents]] = {
    Upload.Kind.LIST: ListContents,
    Upload.Kind.EXTRACT: ExtractContents,
    Upload.Kind.USAGE: UsageContents,
    Upload.Kind.BILLING: UsageContents,
}


def problems_in(refusal: Exception) -> tuple[Problem, ...]:
    return refusal.problems if isinstance(refusal, UnreadableFile) else (Problem(str(refusal)),)


def _warnings(read: SupplyList) -> tuple[Problem, ...]:
    unshown = len(read.warnings) - MAX_PROBLEMS
    more = [Problem(f"There are {unshown:,} more.")] if unshown > 0 else []
    return (*read.warnings[:MAX_PROBLEMS], *more)


def _understood(supplies: Sequence[Supply]) -> Section:
    supplies = with_known_tariffs(supplies)
    first = min(supply.period.first for supply in supplies)
    last = max(supply.period.last for supply in supplies)
    facts = (
        ("MPANs", f"{len({supply.mpan for supply in supplies}):,}"),
        ("Rows", f"{len(supplies):,}"),
        ("Earliest first day", "Not limited" if first == date.min else long_date(first)),
        ("Latest last day", "Still supplied" if last == date.max else long_date(last)),
    )
    counts = Counter(name for name, _ in {(describe_tariff(s), s.mpan) for s in supplies})
    by_tariff = Table("MPANs on each tariff", ("Tariff", "MPANs"), sorted(counts.items()))
    rows = replace(as_table(supplies), title="Rows, as we read them")
    return Section("What we understood", facts, (sample_of(by_tariff, most=40), sample_of(rows)))


def _changes(old: dict[str, list[Supply]], new: dict[str, list[Supply]]) -> Section:
    added = [mpan for mpan in new if mpan not in old]
    changed = [mpan for mpan in new if mpan in old and new[mpan] != old[mpan]]
    left_off = [mpan for mpan in old if mpan not in new]
    groups = {"New": added, "Changed": changed, "On the list now, but not in this one": left_off}

    def samples() -> Iterator[ShownTable]:
        for title, mpans in groups.items():
            rows = [[m, _in_words(old.get(m, [])), _in_words(new.get(m, []))] for m in mpans]
            if rows:
                yield sample_of(Table(title, ("MPAN", "On the list now", "In this one"), rows))

    facts = [(title, counted(len(mpans), "MPAN")) for title, mpans in groups.items()]
    unchanged = counted(len(new) - len(added) - len(changed), "MPAN")
    return Section(
        "Compared with the list now", (*facts, ("The same", unchanged)), tuple(samples())
    )


def _in_words(supplies: list[Supply]) -> str:
    return "; ".join(map(describe_supply, supplies))

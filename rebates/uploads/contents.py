"""What each kind of upload holds: how it is read, previewed and saved."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Protocol

from portal.formatting import counted
from portal.models import Role, User
from portal.tables.display import ShownTable
from portal.tables.problems import MAX_PROBLEMS, Problem
from portal.tables.sources import Source, unpack
from portal.tables.writer import Table
from rebates.networks.describing import as_table, describe_supply, describe_tariff
from rebates.networks.list_rows import hosting_boundary
from rebates.networks.lists import SupplyList, read_extract, read_list
from rebates.networks.registration import listings, save_extract
from rebates.networks.schedules import with_known_tariffs
from rebates.networks.supplies import listed_supplies, replace_list
from rebates.uploads.kinds import kind_of, refuse_usage
from rebates.uploads.models import Upload
from rebates.uploads.previews import Preview, Section, distinct_views, sample_of
from rebates.uploads.usage_contents import UsageContents
from tariffs.method.periods import long_date
from tariffs.method.supplies import Supply, by_mpan


class Contents(Protocol):
    """An upload's files, read. Making one raises `NeedsAnswers` or another `Refused`."""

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
            answers=upload.known_answers,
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
        self.read = read_extract(sources[0], areas=areas, answers=upload.known_answers)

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


class RecordsContents:
    """Any mix of the DNO's registration extracts, billing extracts and readings."""

    def __init__(self, upload: Upload, sources: Sequence[Source]) -> None:
        members = (member for source in sources for member in unpack(source))
        extracts = [member for member in members if kind_of(member) is Upload.Kind.LIST]
        self.extracts = {file.name: ExtractContents(upload, [file]) for file in extracts}
        self.usage = UsageContents(upload, sources, passing_over=self.extracts.keys())

    def preview(self) -> Preview:
        previews = [_titled(extract.preview(), name) for name, extract in self.extracts.items()] + [
            self.usage.preview()
        ]
        return Preview(
            warnings=tuple(warning for each in previews for warning in each.warnings),
            sections=tuple(section for each in previews for section in each.sections),
            views=distinct_views(view for each in previews for view in each.views),
        )

    def save(self, user: User) -> None:
        # Extracts go first, as they say which MPANs' readings are export.
        for contents in (*self.extracts.values(), self.usage):
            contents.save(user)


CONTENTS: dict[str, type[Contents]] = {
    Upload.Kind.LIST: ListContents,
    Upload.Kind.EXTRACT: ExtractContents,
    Upload.Kind.USAGE: UsageContents,
    Upload.Kind.BILLING: UsageContents,
    Upload.Kind.RECORDS: RecordsContents,
}


def read_contents(upload: Upload, sources: Sequence[Source]) -> Contents:
    """Read an upload as its kind. Raises `NeedsAnswers`, `WrongKind` or another `Refused`."""
    if upload.kind in Upload.LISTS:
        refuse_usage(sources[0], expected=Upload.Kind(upload.kind))
    return CONTENTS[upload.kind](upload, sources)


def _titled(preview: Preview, name: str) -> Preview:
    sections = (replace(s, title=f"{name}: {s.title.lower()}") for s in preview.sections)
    return replace(preview, sections=tuple(sections))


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

"""Previewing and saving an operator's MPAN list, and the DNO's registration extract."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

from django.utils import timezone

from portal.formatting import counted, first_few
from portal.models import Role, User
from portal.tables.display import ShownTable
from portal.tables.problems import MAX_PROBLEMS, Problem, Question
from portal.tables.sources import Source
from portal.tables.writer import Table, Value
from rebates.networks.corrections import keeping_corrections
from rebates.networks.describing import as_table, describe_supply, describe_tariff, name_of
from rebates.networks.list_rows import hosting_boundary
from rebates.networks.lists import SupplyList, read_extract, read_list
from rebates.networks.lists.cautions import cautions_for
from rebates.networks.lists.naming import FOR_ALL
from rebates.networks.mpans import area_of
from rebates.networks.registration import listings, save_extract
from rebates.networks.schedules import with_known_tariffs
from rebates.networks.supplies import listed_supplies, replace_list
from rebates.networks.uses import CHOICES, Use
from rebates.uploads.models import Upload
from rebates.uploads.previews import ROWS_SHOWN, Preview, Section, sample_of
from tariffs.method.periods import long_date
from tariffs.method.supplies import ALWAYS, Supply, by_mpan

MAX_ROWS_ASKED_ABOUT = 300
MAX_TARIFFS_SHOWN = 40
ROWS_ABOVE_A_QUESTION = 5


class ListContents:
    """One network's MPAN list. Its preview's questions are optional, as our records answer them."""

    def __init__(self, upload: Upload, sources: Sequence[Source]) -> None:
        assert upload.network
        self.network, self.keeps_others = upload.network, upload.keeps_others
        self.uploader = upload.uploaded_by
        self.read = read_list(
            sources[0],
            area=self.network.area,
            boundary=hosting_boundary(self.network),
            answers=upload.known_answers,
            ask_if_unknown=True,
        )

    def preview(self) -> Preview:
        supplies = self.read.supplies
        old, new = by_mpan(listed_supplies(self.network)), by_mpan(supplies)
        warnings = [
            *cautions_for(self.network, supplies, timezone.localdate()),
            *self._corrections_kept(),
            *self.read.warnings,
        ]
        questions = tuple(_questions_of_use(self.read))
        understood = _understood(supplies, ROWS_ABOVE_A_QUESTION if questions else ROWS_SHOWN)
        return Preview(
            questions=questions,
            warnings=capped(warnings),
            sections=(understood, *([_changes(old, new)] if old else [])),
            left_off=len(old.keys() - new.keys()),
            views=tuple(self.read.views),
        )

    def save(self, user: User) -> None:
        supplies = self.read.supplies
        if self.keeps_others:
            given = {supply.mpan for supply in supplies}
            supplies = [s for s in listed_supplies(self.network) if s.mpan not in given] + supplies
        replace_list(network=self.network, user=user, supplies=supplies)

    def _corrections_kept(self) -> Iterator[Problem]:
        _, kept = keeping_corrections(self.network, self.uploader, self.read.supplies)
        if kept:
            yield Problem(
                f"A reviewer has corrected MPAN {first_few(sorted(kept))}, so this list will not "
                "change it. Send us a message if the correction is wrong."
            )


class ExtractContents:
    """The DNO's registration extract, for any of its uploader's areas."""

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
        return Preview(
            warnings=capped(self.read.warnings),
            sections=(_understood(self.read.supplies), Section("What it will change", facts)),
            views=tuple(self.read.views),
        )

    def save(self, user: User) -> None:
        save_extract(reviewer=user, supplies=self.read.supplies)


def capped(warnings: Sequence[Problem]) -> tuple[Problem, ...]:
    """Keep as many warnings as anyone would read, and say how many more there are."""
    unshown = len(warnings) - MAX_PROBLEMS
    more = [Problem(f"There are {unshown:,} more.")] if unshown > 0 else []
    return (*warnings[:MAX_PROBLEMS], *more)


def tariffs_table(supplies: Iterable[Supply]) -> Table:
    """Count the MPANs on each tariff, or else with each LLFC or use."""
    alike = defaultdict(list)
    for s in supplies:
        alike[area_of(s.mpan), s.tariff, s.is_storage, s.llfc, s.use, s.llfc and s.period].append(s)
    mpans = defaultdict[str, set[str]](set)
    examples = with_known_tariffs(group[0] for group in alike.values())
    for example, group in zip(examples, alike.values(), strict=True):
        mpans[describe_tariff(example)].update(supply.mpan for supply in group)
    rows: list[list[Value]] = [[tariff, len(own)] for tariff, own in sorted(mpans.items())]
    return Table("MPANs on each tariff", ("Tariff", "MPANs"), rows)


def _questions_of_use(read: SupplyList) -> Iterator[Question]:
    """Ask what the supplies with no tariff are: for all, then for each if there are few enough."""
    each = {supply.mpan: supply for supply in read.undescribed}
    from_file = [supply.use not in ("", Use.UNKNOWN) for supply in each.values()]
    if all(from_file):
        return
    text = "What are the other supplies?" if any(from_file) else "What are these supplies?"
    hint = "Choose what most of them are. We will look up their tariffs."
    yield Question(FOR_ALL, text, CHOICES, hint)
    if 1 < len(each) <= MAX_ROWS_ASKED_ABOUT:
        so_far = {supply.mpan: supply.use for supply in read.supplies}
        for mpan, supply in each.items():
            kept = Use(so_far[mpan]).label if so_far[mpan] not in ("", Use.UNKNOWN) else ""
            yield Question(f"{FOR_ALL}:{mpan}", name_of(supply), CHOICES, kept)


def _understood(supplies: Sequence[Supply], rows_shown: int = ROWS_SHOWN) -> Section:
    """Summarise the rows, leaving out whatever none of them gives."""
    mpan_count = len({supply.mpan for supply in supplies})
    facts = [("MPANs", f"{mpan_count:,}")]
    if len(supplies) != mpan_count:
        facts.append(("Rows", f"{len(supplies):,}"))
    if (periods := {supply.period for supply in supplies}) != {ALWAYS}:
        first, last = min(days.first for days in periods), max(days.last for days in periods)
        facts += [
            ("Earliest first day", "Not limited" if first == date.min else long_date(first)),
            ("Latest last day", "Still supplied" if last == date.max else long_date(last)),
        ]
    tables = [_first_rows(supplies, rows_shown)]
    if (by_tariff := tariffs_table(supplies)).rows[1:]:
        tables.insert(0, sample_of(by_tariff, most=MAX_TARIFFS_SHOWN))
    return Section("What we understood", tuple(facts), tuple(tables))


def _first_rows(supplies: Sequence[Supply], most: int) -> ShownTable:
    """Show the first rows as a download has them, but starting with the flat or unit."""
    table = as_table(with_known_tariffs(supplies[:most]))
    headings = ("Flat or unit", *table.headings[:-1])
    rows = [[row[-1], *row[:-1]] for row in table.rows]
    shown = sample_of(Table("Rows, as we read them", headings, rows))
    return replace(shown, rows_left_out=len(supplies) - len(rows))


def _changes(old: dict[str, list[Supply]], new: dict[str, list[Supply]]) -> Section:
    added = [mpan for mpan in new if mpan not in old]
    changed = [mpan for mpan in new if mpan in old and _differ(old[mpan], new[mpan])]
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


def _differ(old: list[Supply], new: list[Supply]) -> bool:
    """Say whether the rows differ, counting labels and everyday words too."""
    return old != new or _in_words(old) != _in_words(new)


def _in_words(supplies: list[Supply]) -> str:
    return "; ".join(map(describe_supply, supplies))

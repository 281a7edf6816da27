"""Settling each row's tariff: by its name, by its LLFC, or by asking."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from portal.formatting import counted
from portal.tables.problems import Answers, Question
from rebates.networks.lists.rows import Entry, Findings
from rebates.networks.schedules import Schedules
from rebates.networks.uses import Use, find_use
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import Period, charging_year, merged
from tariffs.method.supplies import Supply
from tariffs.names import NamedTariff, find_tariff, read_tariff

WAIT = "wait"
FOR_ALL = "tariff"
WHERE_TO_LOOK = (
    "Homes are on Domestic Aggregated. A business's supplier can tell you its distribution (DUoS) "
    "tariff. We check your answer against our own records."
)


class _Scheduled(NamedTuple):
    """The tariffs that the schedules give an LLFC. `rivals` share it within one year."""

    by_year: dict[int, list[str]]
    names: tuple[str, ...]
    rivals: tuple[str, ...]


class TariffResolver:
    """Names the tariffs of one area's rows, and gathers the `questions` that remain."""

    def __init__(self, area: int, boundary: Boundary, answers: Answers, findings: Findings) -> None:
        self.area, self.boundary, self.answers, self.findings = area, boundary, answers, findings
        self.offered = [name for name, tariff in TARIFFS.items() if boundary.can_host(tariff)]
        self.questions: list[Question] = []
        self._looked_up: dict[tuple[str, Period], _Scheduled] = {}

    @cached_property
    def schedules(self) -> Schedules:
        return Schedules(self.area)

    def choose_for_the_rest(self, entries: Sequence[Entry]) -> list[Entry]:
        """Apply the user's answers to the rows that have neither a tariff nor an LLFC.

        An answer is a tariff's name or an everyday word. With none, a row waits for our records.
        """
        for_all = self.answers.get(FOR_ALL, "")
        return [self._answered(e, for_all) if lacks_tariff(e.supply) else e for e in entries]

    def _answered(self, entry: Entry, for_all: str) -> Entry:
        own = self.answers.get(f"{FOR_ALL}:{entry.supply.mpan}")
        if not (answer := own or for_all):
            return entry
        if tariff := find_tariff(answer):
            return _named(entry, tariff)
        use = find_use(answer)
        if use is None:
            return _named(entry, read_tariff(answer))  # Refuses it, with a suggestion.
        if not own and entry.supply.use not in ("", Use.UNKNOWN):
            return entry
        return replace(entry, supply=replace(entry.supply, use=use.value, tariff=use.tariff))

    def settle_llfcs(
        self, entries: Sequence[Entry], *, key_prefix: str = "llfc", ask_if_unknown: bool = False
    ) -> list[Entry]:
        """Check each LLFC against the schedules, and ask where they cannot give its tariff."""
        if not any(entry.supply.llfc for entry in entries):
            return list(entries)
        settled, strangers = [], defaultdict(list)
        unsettled: dict[tuple[str, tuple[str, ...]], list[Entry]] = defaultdict(list)
        for entry in entries:
            supply = entry.supply
            years, names, rivals = self._look_up(supply)
            if supply.tariff or (years and not rivals) or not supply.llfc:
                if names:
                    self._check(entry, names)
                elif supply.llfc:
                    strangers[supply.llfc].append(entry)
                settled.append(entry)
                continue
            chosen = find_tariff(self.answers.get(f"{key_prefix}:{supply.llfc}", ""))
            if chosen and (not rivals or chosen.name in rivals):
                settled += _named_where_open(entry, chosen, years)
            else:
                unsettled[supply.llfc, rivals].append(entry)
                settled.append(entry)
        for (llfc, rivals), own in unsettled.items():
            self._query(f"{key_prefix}:{llfc}", rivals, own, ask_if_unknown)
        for own in strangers.values() if self.schedules.tariffs else ():
            self._warn_of_another_area(own)
        return settled

    def _look_up(self, supply: Supply) -> _Scheduled:
        if (key := (supply.llfc, supply.period)) not in self._looked_up:
            years = self.schedules.for_supply(supply)
            names = sorted({name for own in years.values() for name in own})
            rivals = sorted({name for own in years.values() if own[1:] for name in own})
            self._looked_up[key] = _Scheduled(years, tuple(names), tuple(rivals))
        return self._looked_up[key]

    def _warn_of_another_area(self, entries: Sequence[Entry]) -> None:
        first = entries[0]
        message = (
            f"{self._unknown(first.supply.llfc)} We used the tariff as written, but check that "
            f"this is the right licence area for {_mpans(entries)}."
        )
        self.findings.warnings.append(first.warning(message, _llfc_column(first)))

    def _unknown(self, llfc: str) -> str:
        return f"LLFC {llfc} is in no schedule of charges that we hold for area {self.area}."

    def _check(self, entry: Entry, by_llfc: Sequence[str]) -> None:
        supply = entry.supply
        if supply.tariff in by_llfc or (not supply.tariff and by_llfc[0] in self.offered):
            return
        names = " or ".join(by_llfc)
        if supply.tariff:
            message = f"LLFC {supply.llfc} is for {names}. We used {supply.tariff}, as written."
            self.findings.warnings.append(entry.warning(message, "tariff"))
        elif not any(name in self.offered for name in by_llfc):
            message = cannot_host(f"{names} (LLFC {supply.llfc})", self.boundary)
            self.findings.problems.append(entry.problem(message, _llfc_column(entry)))

    def _query(self, key: str, rivals: Sequence[str], entries: list[Entry], ask: bool) -> None:
        llfc, whose = entries[0].supply.llfc, _mpans(entries)
        unknown = self._unknown(llfc)
        if rivals:
            text = f"LLFC {llfc} is on more than one tariff. Which should we use for {whose}?"
            hint = "If they differ, name each one's tariff in a Tariff column and upload it again."
            self.questions.append(Question(key, text, _choices(rivals), hint))
        elif ask and self.answers.get(key) != WAIT:
            text = f"{unknown} Which tariff should we use for {whose}?"
            choices = (*_choices(self.offered), (WAIT, "I do not know: wait for your records"))
            self.questions.append(Question(key, text, choices, WHERE_TO_LOOK))
        else:
            message = f"{unknown} The rebate for {whose} is held until the tariff is known."
            self.findings.warnings.append(entries[0].warning(message, _llfc_column(entries[0])))


def lacks_tariff(supply: Supply) -> bool:
    return not (supply.tariff or supply.llfc)


def cannot_host(tariff: str, boundary: Boundary) -> str:
    return (
        f"A customer on {tariff} cannot be behind an {boundary.label} boundary. "
        "Correct the tariff, or the network's boundary."
    )


def _llfc_column(entry: Entry) -> str:
    """Return the field that the row's LLFC came from."""
    row, fields = entry.written, ("tariff_id", "llfc", "llf", "tariff")
    return next((f for f in fields if row and entry.table.header.cell(row, f) != ""), "mpan")


def _named(entry: Entry, tariff: NamedTariff) -> Entry:
    supply = replace(entry.supply, tariff=tariff.name, is_storage=tariff.is_storage)
    return replace(entry, supply=supply)


def _named_where_open(
    entry: Entry, tariff: NamedTariff, years: dict[int, list[str]]
) -> Iterator[Entry]:
    """Name the tariff, except in years whose schedule plainly gives the LLFC another."""
    period, named = entry.supply.period, _named(entry, tariff)
    plain = [charging_year(y) for y, names in years.items() if tariff.name not in names]
    for days in period.without(plain):
        yield replace(named, supply=replace(named.supply, period=days))
    for days in merged(filter(None, map(period.overlap, plain))):
        yield replace(entry, supply=replace(entry.supply, period=days))


def _choices(names: Iterable[str]) -> tuple[tuple[str, str], ...]:
    return tuple((name, name) for name in names)


def _mpans(entries: Sequence[Entry]) -> str:
    first, *others = dict.fromkeys(entry.supply.mpan for entry in entries)
    return f"MPAN {first} and {counted(len(others), 'other')}" if others else f"MPAN {first}"

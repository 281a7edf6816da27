"""Settling each row's tariff: by its name, by its LLFC, or by asking."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from portal.formatting import counted
from portal.tables.problems import Answers, Question
from rebates.networks.lists.rows import Entry, Findings
from rebates.networks.schedules import Schedules
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import charging_year, merged
from tariffs.names import NamedTariff, find_tariff

WAIT = "wait"
WHERE_TO_LOOK = (
    "Homes are on Domestic Aggregated. A business's supplier can tell you its distribution (DUoS) "
    "tariff. We check your answer against our own records."
)


class TariffResolver:
    """Names the tariffs of one area's rows, and gathers the `questions` that remain."""

    def __init__(self, area: int, boundary: Boundary, answers: Answers, findings: Findings) -> None:
        self.area, self.boundary, self.answers, self.findings = area, boundary, answers, findings
        self.offered = [name for name, tariff in TARIFFS.items() if boundary.can_host(tariff)]
        self.questions: list[Question] = []

    def choose_for_the_rest(self, entries: Sequence[Entry]) -> list[Entry]:
        """Give one chosen tariff to the rows that have neither a tariff nor an LLFC."""
        lacking = [entry for entry in entries if not (entry.supply.tariff or entry.supply.llfc)]
        if not lacking:
            return list(entries)
        if not (chosen := find_tariff(self.answers.get("tariff", ""))):
            text = f"No tariff is given for {_mpans(lacking)}. Which tariff should we use?"
            hint = f"{WHERE_TO_LOOK} If they differ, add a Tariff column and upload the list again."
            self.questions.append(Question("tariff", text, _choices(self.offered), hint))
            return list(entries)
        return [e if e.supply.tariff or e.supply.llfc else _named(e, chosen) for e in entries]

    def settle_llfcs(
        self, entries: Sequence[Entry], *, key_prefix: str = "llfc", ask_if_unknown: bool = False
    ) -> list[Entry]:
        """Check each LLFC against the schedules, and ask where they cannot give its tariff."""
        if not any(entry.supply.llfc for entry in entries):
            return list(entries)
        schedules, settled = Schedules(self.area), []
        unsettled: dict[tuple[str, tuple[str, ...]], list[Entry]] = defaultdict(list)
        for entry in entries:
            supply = entry.supply
            years = schedules.for_supply(supply) if supply.llfc else {}
            rivals = tuple(sorted({n for names in years.values() if names[1:] for n in names}))
            if supply.tariff or (years and not rivals) or not supply.llfc:
                self._check(entry, {name for names in years.values() for name in names})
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
        return settled

    def _check(self, entry: Entry, by_llfc: set[str]) -> None:
        supply = entry.supply
        if not by_llfc:
            return
        names = " or ".join(sorted(by_llfc))
        if supply.tariff and supply.tariff not in by_llfc:
            message = f"LLFC {supply.llfc} is for {names}. We used {supply.tariff}, as written."
            self.findings.warnings.append(entry.problem(message, "tariff"))
        elif not supply.tariff and by_llfc.isdisjoint(self.offered):
            message = cannot_host(f"{names} (LLFC {supply.llfc})", self.boundary)
            self.findings.problems.append(entry.problem(message, "llfc"))

    def _query(self, key: str, rivals: Sequence[str], entries: list[Entry], ask: bool) -> None:
        llfc, whose = entries[0].supply.llfc, _mpans(entries)
        unknown = f"LLFC {llfc} is in no schedule of charges that we hold for area {self.area}."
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
            self.findings.warnings.append(entries[0].problem(message, "llfc"))


def cannot_host(tariff: str, boundary: Boundary) -> str:
    return (
        f"A customer on {tariff} cannot be behind an {boundary.label} boundary. "
        "Correct the tariff, or the network's boundary."
    )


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

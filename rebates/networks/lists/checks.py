"""Checking rows against their network and each other."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from portal.areas import AREAS
from portal.formatting import counted
from portal.tables.cells import quoted
from rebates.networks.lists.naming import cannot_host, lacks_tariff
from rebates.networks.lists.rows import Entry, Findings
from rebates.networks.mpans import distributor_of
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import ONE_DAY, long_date
from tariffs.method.site_specific import Held, billing_terms
from tariffs.method.supplies import Supply


def wrong_area(mpan: str, area: int) -> str:
    """Say why the MPAN cannot be on a network in this area, or nothing if it can."""
    if mpan.startswith(str(area)):
        return ""
    return (
        f"MPAN {mpan} belongs to {distributor_of(mpan)}, but this network is in {AREAS[area]}. "
        "Check the MPAN, and the network's licence area."
    )


def without_repeats(entries: Sequence[Entry], findings: Findings) -> list[Entry]:
    """Drop, with a warning, each row that says the same as an earlier one."""
    firsts: dict[Supply, Entry] = {}
    repeats = set()
    for entry in _sharing_an_mpan(entries):
        supply = entry.supply
        first = firsts.setdefault(replace(supply, llfc="") if supply.tariff else supply, entry)
        if first is not entry:
            message = f"This repeats {_place(first, entry)}, so MPAN {supply.mpan} counts once."
            findings.warnings.append(entry.warning(message))
            repeats.add(id(entry))
    return [entry for entry in entries if id(entry) not in repeats]


def _sharing_an_mpan(entries: Sequence[Entry]) -> list[Entry]:
    rows = Counter(entry.supply.mpan for entry in entries)
    return [entry for entry in entries if rows[entry.supply.mpan] > 1]


def refuse_overlaps(entries: Sequence[Entry], findings: Findings) -> None:
    """Record a problem for each row whose days another row already gives to its MPAN."""
    reaching_furthest: dict[str, Entry] = {}
    for entry in sorted(_sharing_an_mpan(entries), key=lambda entry: entry.supply.period):
        mpan, period = entry.supply.mpan, entry.supply.period
        earlier = reaching_furthest.setdefault(mpan, entry)
        if earlier is not entry and earlier.supply.period.overlap(period):
            remedy = "Delete one of them, or give them From and To dates that do not overlap."
            if period.first > earlier.supply.period.first:
                last_day = long_date(period.first - ONE_DAY)
                remedy = f"If its tariff or capacity changed, end that row on {last_day}."
            message = f"The dates of MPAN {mpan} overlap with {_place(earlier, entry)}. {remedy}"
            findings.problems.append(entry.problem(message, "first"))
        if period.last > earlier.supply.period.last:
            reaching_furthest[mpan] = entry


def warn_of_site_specific(entries: Sequence[Entry], findings: Findings) -> None:
    """Warn of what would hold a Site Specific customer, and of MPANs that will count as one."""
    customers = defaultdict(list)
    _warn_of_undescribed_sites(entries, findings)
    for entry in entries:
        supply, tariff = entry.supply, TARIFFS.get(entry.supply.tariff)
        if tariff and tariff.is_site_specific:
            customers[supply.site or supply.mpan, tariff.is_export].append(entry)
    for (_, is_export), own in customers.items():
        supplies, first = [entry.supply for entry in own], own[0]
        if (count := len({supply.mpan for supply in supplies})) > 1:
            message = (
                f"{counted(count, 'MPAN')} share the site {quoted(first.supply.site)}, so they are "
                "one customer with one fixed charge. If they are billed apart, leave Site blank."
            )
            findings.warnings.append(first.warning(message, "site"))
        try:
            terms = billing_terms(supplies)
        except Held as held:
            findings.warnings.append(first.warning(str(held), "site"))
            continue
        if not is_export and any(term.capacity_kva is None for term in terms):
            message = (
                f"MPAN {first.supply.mpan} is Site Specific but lacks an agreed capacity (kVA). "
                "Add it from the bill if you can. Otherwise its rebate waits for our records."
            )
            findings.warnings.append(first.warning(message, "capacity"))


def _warn_of_undescribed_sites(entries: Sequence[Entry], findings: Findings) -> None:
    """Warn of a shared site, which may only be the building's name, among rows with no tariff."""
    firsts: dict[str, Entry] = {}
    for entry in entries:
        supply = entry.supply
        if supply.site and lacks_tariff(supply):
            first = firsts.setdefault(supply.site, entry)
            if first.supply.mpan != supply.mpan:
                message = (
                    f"MPANs share the site {quoted(supply.site)}, so any large ones will count as "
                    "one customer. If they are billed apart, mark this column as not used."
                )
                findings.warnings.append(first.warning(message, "site"))
                return


def check_rows(entries: Sequence[Entry], boundary: Boundary, findings: Findings) -> None:
    """Refuse tariffs that the boundary cannot host, and warn about Site Specific ones."""
    for entry in entries:
        tariff = entry.supply.tariff
        if tariff and not boundary.can_host(TARIFFS[tariff]):
            findings.problems.append(entry.problem(cannot_host(tariff, boundary), "tariff"))
    warn_of_site_specific(entries, findings)


def _place(entry: Entry, seen_from: Entry) -> str:
    elsewhere = "" if entry.table is seen_from.table else f" of {entry.table.sheet.label}"
    name = f" ({entry.supply.label})" if entry.supply.label else ""
    return f"row {entry.row}{name}{elsewhere}"

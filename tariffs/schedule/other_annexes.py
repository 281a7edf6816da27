"""Annex 2's EDCM tariffs and Annex 4's LDNO tariffs, which no rebate depends on."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from portal.tables.cells import as_text
from portal.tables.numbers import POINT, Numbers
from portal.tables.problems import Problems
from portal.tables.reader import Row
from portal.tables.sources import Source
from tariffs.method.alternatives.ehv_shares import EdcmRates
from tariffs.method.alternatives.ldno import TARIFF_GROUPS
from tariffs.method.rates import COMPONENTS, Rates
from tariffs.method.rounding import ZERO
from tariffs.names import find_tariff
from tariffs.schedule.charges import CHARGES, NO_CHARGE
from tariffs.schedule.finding import (
    AS_PUBLISHED,
    FoundTable,
    Page,
    find_tables,
    open_schedule,
    plain,
)
from tariffs.schedule.identity import identify

# Exceeded capacity comes before capacity, since a column belongs to the first field that fits.
_EDCM_RATES = {
    "super_red": r"super[ -]?red",
    "fixed": r"\b(?:fixed|standing)\b",
    "exceeded_capacity": r"\b(?:exceeded|excess)\b",
    "capacity": r"capacity (?:charge|rate)|p/kva",
}
EDCM_RATES = {
    f"{side} {rate}": rf"^(?=.*\b{side}\b).*(?:{pattern})"
    for side in ("import", "export")
    for rate, pattern in _EDCM_RATES.items()
}
EDCM = EDCM_RATES | {
    "amended": r"^effective from(?: date)?$",
    "name": r"^(?:site |customer |tariff )?name$|^site$",
    "mpans": r"mpan|msid",
    "llfc": r"llfc|tariff id",
}
LDNO_NAME = re.compile(r"[li]dno\W*(?P<group>[^:]+?) ?: ?(?P<tariff>.+)")
GROUPS = {group.casefold(): group for group in TARIFF_GROUPS}


@dataclass(frozen=True, slots=True)
class EhvSite:
    """A site in Annex 2. `label` is unique in its schedule."""

    label: str
    imports: EdcmRates
    exports: EdcmRates


@dataclass(frozen=True)
class Annexes:
    """What Annexes 2 and 4 hold. `ldno_rates` are by tariff group, then by tariff."""

    area: int
    year: int
    sites: tuple[EhvSite, ...]
    ldno_rates: dict[str, dict[str, Rates]]


def read_annexes(source: Source) -> Annexes:
    """Read Annexes 2 and 4. Raises `UnreadableFile`, with the problems of both tables at once."""
    pages = open_schedule(source)
    identity, problems = identify(source.name, pages), Problems(source.name)
    sites, ldno_rates = _ehv_sites(pages, problems), _ldno_rates(pages, problems)
    problems.raise_if_any()
    return Annexes(identity.area, identity.year, sites, ldno_rates)


def _ehv_sites(pages: Sequence[Page], problems: Problems) -> tuple[EhvSite, ...]:
    """Read the sites in Annex 2.

    Annexes 2a and 2b each have one direction only, and Annex 6 dates its amendments.
    """
    tables = find_tables(pages, EDCM, required=["import fixed", "export fixed"])
    table = next((each for each in tables if not each.columns("amended")), None)
    rows = [row for row in table.rows if _has_rates(table, row)] if table else []
    if not (table and rows):
        problems.add(
            "We could not find the EHV charges (Annex 2): a table with a row for each site, and "
            f"columns for its import and export fixed and capacity charges. {AS_PUBLISHED}"
        )
        return ()
    own, sites = Problems(table.page.label), {}
    for row in rows if _has_columns(table, list(EDCM_RATES), own) else ():
        imports, exports = (
            EdcmRates(**{rate: _rate(table, row, f"{side} {rate}", own) for rate in _EDCM_RATES})
            for side in ("import", "export")
        )
        label = _site_label(table, row)
        label = f"{label}, row {row.number}" if label in sites else label
        sites[label] = EhvSite(label, imports, exports)
    problems.found += own.found
    return tuple(sites.values())


def _has_rates(table: FoundTable, row: Row) -> bool:
    """Whether the row is a site's, and not a note, a spare row or more of the MPANs above."""
    return any(re.search(r"\d", as_text(table.header.cell(row, field))) for field in EDCM_RATES)


def _site_label(table: FoundTable, row: Row) -> str:
    name = as_text(table.header.cell(row, "name")) or "Unnamed site"
    for field, noun in (("llfc", "LLFC "), ("mpans", "")):
        for column in table.columns(field):
            if plain(row.cell(column)) not in NO_CHARGE:
                return f"{name[:80]} ({noun}{as_text(row.cell(column))[:30]})"
    return name[:80]


def _ldno_rates(pages: Sequence[Page], problems: Problems) -> dict[str, dict[str, Rates]]:
    found: dict[str, dict[str, Rates]] = defaultdict(dict)
    fields = [component.name for component in COMPONENTS]
    for table in find_tables(pages, CHARGES, required=["red", "amber", "green", "fixed"]):
        named = [(row, name) for row in table.rows if (name := _ldno_name(row))]
        if not named or (found and table.page.is_hidden):
            continue
        own = Problems(table.page.label)
        for row, (group, tariff) in named if _has_columns(table, fields, own) else ():
            rates = Rates(*(_rate(table, row, field, own) for field in fields)).rounded()
            if table.header.cell(row, "red") == "":  # It would be read as a discount of 100%.
                own.add(
                    "This is blank. Enter the rate, or 0.", row.number, table.header.label("red")
                )
            if found[group].setdefault(tariff, rates) != rates:
                own.add(f"LDNO {group}: {tariff} is given twice. Keep one row.", row.number)
        problems.found += own.found
        if own:
            return {}
    if not found:
        problems.add(
            "We could not find the LDNO charges (Annex 4): a table with rows such as 'LDNO LV: "
            f"Domestic Aggregated', and columns for each charge. {AS_PUBLISHED}"
        )
    return dict(found)


def _ldno_name(row: Row) -> tuple[str, str] | None:
    for cell in row.cells:
        if isinstance(cell, str) and (match := LDNO_NAME.fullmatch(plain(cell)[:200])):
            group = GROUPS.get(match["group"].replace(" ", ""))
            tariff = find_tariff(match["tariff"])
            if group and tariff and not tariff.is_storage:
                return group, tariff.name
    return None


def _has_columns(table: FoundTable, fields: Sequence[str], problems: Problems) -> bool:
    for field in fields:
        charge, columns = f"the {field.replace('_', ' ')} charge", table.columns(field)
        if len(columns) != 1 or "£" in plain(table.header.cell(table.header.row, field)):
            problems.add(f"One column must hold {charge}, in pence.", table.header.row.number)
    return not problems


def _rate(table: FoundTable, row: Row, field: str, problems: Problems) -> Decimal:
    cell = table.header.cell(row, field)
    with problems.at(row.number, table.header.label(field)):
        if plain(cell) not in NO_CHARGE:
            return Numbers(answers={"decimal_mark": POINT}).read(cell)
    return ZERO

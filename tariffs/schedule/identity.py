"""Whose schedule a workbook is, and for which charging year."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from portal.areas import AREAS
from portal.tables.cells import Cell, as_text, quoted
from portal.tables.dates import Dates
from portal.tables.problems import unreadable
from tariffs.method.periods import charging_year, long_date, parse_year, year_label, year_of
from tariffs.schedule.finding import Page, find_tables
from tariffs.schedule.licensees import areas_named

TITLE_ROWS = 10
TITLE = re.compile(
    r"(?P<company>.*?)[\W_]*\beffective from:? (?P<start>.*?)(?: [-\u2013] (?P<status>.*))?",
    re.IGNORECASE,
)
OVERVIEW = {
    "company": r"^(?:company|licen[cs]ee?|dno|distributor)(?: and licen[cs]e)?(?: name)?:?$",
    "year": r"^(?:charging |regulatory )?year:?$",
    "start": r"^effective(?: from| date)*:?$",
    "status": r"^status:?$",
}
Statement = dict[str, Cell]


@dataclass(frozen=True)
class Identity:
    """A schedule's area and year. An indicative, draft or forecast one is not `is_final`."""

    area: int
    year: int
    is_final: bool


def identify(file: str, pages: Sequence[Page]) -> Identity:
    """Read a schedule's area, year and status. Raises `UnreadableFile`.

    They come from the overview and the first annex's title, which must agree.
    """
    statements = [next(found, {}) for found in (_overviews(pages), _titles(pages))]
    if not any(statements):
        statements = list(_headlines(pages))
    statuses = " ".join(as_text(said.get("status", "")) for said in statements)
    try:
        return Identity(
            area=_area(statements),
            year=_year(statements),
            is_final=not re.search("indicative|draft|forecast", statuses, re.IGNORECASE),
        )
    except ValueError as error:
        raise unreadable(file, str(error)) from error


def _overviews(pages: Sequence[Page]) -> Iterator[Statement]:
    for table in find_tables(pages, OVERVIEW, required=["company", "year"]):
        for row in table.rows[:1]:
            yield {field: table.header.cell(row, field) for field in OVERVIEW}


def _titles(pages: Sequence[Page]) -> Iterator[Statement]:
    for page in pages:
        for text in _top_texts(page):
            if (title := TITLE.fullmatch(text)) and re.search(r"\d", title["start"]):
                yield dict(title.groupdict(""))


def _headlines(pages: Sequence[Page]) -> Iterator[Statement]:
    """Yield any name, or any year written 2022/23, at the top of the first sheets."""
    for page in pages[:2]:
        for text in _top_texts(page):
            year = re.search(r"\b20\d\d[/-](?:20)?\d\d\b(?![/-])", text)
            yield {"company": text if areas_named(text) else "", "year": year[0] if year else ""}


def _top_texts(page: Page) -> Iterator[str]:
    for row in page.rows[:TITLE_ROWS]:
        yield from (as_text(cell)[:300] for cell in row.cells if cell and isinstance(cell, str))


def _area(statements: Sequence[Statement]) -> int:
    companies = [said["company"] for said in statements if said.get("company")]
    areas = {area for company in companies for area in areas_named(as_text(company))}
    if len(areas) == 1:
        return areas.pop()
    if areas:
        named = " and ".join(str(AREAS[area]) for area in sorted(areas))
        raise ValueError(f"This names {named}. Use the schedule for one licence area.")
    if companies:
        raise ValueError(
            f"{quoted(companies[0])} is not one of the 14 DNO licensees. Use the DNO's own "
            "schedule, with the licensee's full name on its Overview sheet."
        )
    raise ValueError(
        "We could not find whose schedule of charges this is. Use the workbook as it was "
        "published, with the licensee's name on its Overview sheet or in the title of Annex 1."
    )


def _year(statements: Sequence[Statement]) -> int:
    years = set()
    for said in statements:
        with suppress(ValueError):
            years.add(parse_year(as_text(said.get("year", "")).replace(" ", "")))
        if start := _start(said.get("start", "")):
            years.add(parse_year(str(year_of(start))))
            if start != charging_year(year_of(start)).first:
                raise ValueError(
                    f"These charges start on {long_date(start)}, part way through a charging "
                    "year. Use the schedule that is effective from 1 April."
                )
    if len(years) == 1:
        return years.pop()
    if years:
        named = " and ".join(map(year_label, sorted(years)))
        raise ValueError(
            f"This says that it is for both {named}. Make the year, the 'Effective from' date "
            "and the title of Annex 1 agree."
        )
    raise ValueError(
        "We could not find the charging year. Put it on the Overview sheet under 'Year', "
        "written like 2022/23."
    )


def _start(cell: Cell) -> date | None:
    with suppress(ValueError):
        return Dates().read(cell)
    april = re.search(r"\bapr(?:il)? (20\d\d)\b", as_text(cell), re.IGNORECASE)
    return date(int(april[1]), 4, 1) if april else None

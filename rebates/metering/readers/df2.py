"""Stark's DF2, in which `#O` and `#S` lines name the meter and channel of the rows below them."""

import re
from collections.abc import Iterator

from portal.tables.cells import Cell, as_text, quoted
from portal.tables.reader import Row
from rebates.metering.readers.read_context import ReadContext
from rebates.networks.mpans import parse_mpan

HEADINGS: list[Cell] = ["Date (UTC)", "End time", "Reading", "Flag", "MPAN", "Quantity", "Serial"]
CHANNELS = {"1": "AI", "2": "AE", "3": "RI", "4": "RE"}
DIRECTIVE = re.compile(r"#([A-Z])[ ,:]*(.*)")
SERIAL = re.compile(r"([0-9 ]{13,}?) ?[-_] ?(.*)")


def is_df2(first: Row) -> bool:
    return as_text(first.cell(0)).upper() == "#F2"


def plain_rows(rows: Iterator[Row], session: ReadContext) -> Iterator[Row]:
    """Yield each reading's row with its meter and quantity added, to go under `HEADINGS`."""
    mpan = quantity = None
    serial, width = "", 0
    for row in rows:
        if str(row.cells[0]).startswith("#"):
            line = " ".join(map(as_text, row.cells)).strip().upper()
            kind, value = match.groups() if (match := DIRECTIVE.fullmatch(line)) else ("", "")
            if kind == "O":
                mpan, quantity = "", None
                core, serial = split.groups() if (split := SERIAL.fullmatch(value)) else (value, "")
                with session.at(row.number):
                    mpan = parse_mpan(core).core
            elif kind == "S":
                quantity = CHANNELS.get(value, "")
                if not quantity:
                    session.add(f"{quoted(line)} is not a channel from 1 to 4.", row.number)
            elif kind != "F":
                session.add(f"{quoted(line)} is not a line that we know. Remove it.", row.number)
        elif mpan is None or quantity is None:
            session.refuse("This reading needs #O and #S lines above it.", row.number)
        elif len(row.cells) < (width := width or min(max(len(row.cells), 3), 4)) or any(
            row.cells[4:]
        ):
            session.add(
                "This row is not a date, a time, a reading and a flag. If the file was cut "
                "short, download it again.",
                row.number,
            )
        elif mpan and quantity:
            yield Row(row.number, [*row.cells[:3], row.cell(3), mpan, quantity, serial])

"""CDCM inputs as the portal ships and keeps them: CSV text, with a row for each number."""

import csv
from decimal import Decimal
from functools import lru_cache

from portal.tables.writer import Table, to_csv
from tariffs.method.cdcm.inputs import CdcmInputs, InputTable, Key

HEADINGS = ("table", "row", "column", "value")


def inputs_as_text(inputs: CdcmInputs) -> str:
    rows = [(*key, value) for key, value in inputs.numbers.items()]
    return to_csv(Table("Inputs", HEADINGS, rows))


@lru_cache(maxsize=64)
def inputs_from_text(text: str) -> CdcmInputs:
    """Read the portal's own text, unchecked. `inputs_reader` is for a person's file."""
    _, *rows = csv.reader(text.splitlines())
    return CdcmInputs(
        {Key(InputTable(table), row, column): Decimal(value) for table, row, column, value in rows}
    )

"""CDCM inputs as an analyst would supply them."""

import csv
import io
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile
from python_calamine import CalamineWorkbook

from tariffs.method.cdcm.inputs import CdcmInputs
from tariffs.shipped import FOLDER, reference_inputs
from tests.workbooks import as_csv, as_xlsx, cdcm_rows


def changed(changes, area=22):
    """The area's inputs for 2022/23, with other numbers for some keys."""
    numbers = {key: Decimal(value) for key, value in changes.items()}
    return CdcmInputs({**reference_inputs(area).numbers, **numbers})


def input_rows(changes=None, area=22):
    """The rows of the area's CSV file. `changes` are by (table, row, column), and None deletes."""
    headings, *rows = csv.reader((FOLDER / "inputs" / f"{area}-2022.csv").read_text().splitlines())
    values = {tuple(row[:3]): row[3] for row in rows} | (changes or {})
    return [headings, *([*key, value] for key, value in values.items() if value is not None)]


def inputs_upload(changes=None):
    return SimpleUploadedFile("inputs.csv", as_csv(input_rows(changes)))


def all_on_one_level():
    """Area 22's values with all of a home's red rate on HV/LV, which still reconcile."""
    rows = cdcm_rows()
    levels = rows[1:10]
    red = sum(Decimal(row[2]) for row in levels)
    for row in levels:
        row[2] = str(red) if row[1] == "HV/LV" else "0"
    return rows


def sheets_of(content):
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {
        name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for name in workbook.sheet_names
    }


def filled_sheets(content, changes=None, area=22):
    """The downloaded workbook's sheets, with each input typed into its cell if that is empty."""
    sheets, changes = sheets_of(content), changes or {}
    for table, name, column, value in input_rows(changes, area)[1:]:
        rows = sheets[table.replace(":", "")]
        index = next(row for row in rows if column in row[1:]).index(column, 1)
        row = next(row for row in rows if row[0] == name)
        if (table, name, column) in changes:
            row[index] = value
        elif row[index] == "":
            row[index] = float(value)
    return sheets


def filled_workbook(content, changes=None):
    return SimpleUploadedFile("inputs.xlsx", as_xlsx(filled_sheets(content, changes)))

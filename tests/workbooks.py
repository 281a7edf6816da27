"""An invented schedule of charges, as grids of cells that a test can rearrange."""

import csv
import io

import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile

from tariffs.reference import FOLDER

CHARGES, ADDERS = "Annex 1", "Annex 7"
LICENSEE = "Western Power Distribution (South West) plc"


def cdcm_rows(area=22):
    return list(csv.reader((FOLDER / f"{area}-2022.csv").read_text().splitlines()))


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode()


def schedule(year=2023, company=LICENSEE):
    """With area 22's rates for 2022/23. Its tariffs start on row 8, with LLFCs from 101."""
    published = [row for row in cdcm_rows() if row[1] == "Published"]
    adders = [row for row in cdcm_rows() if row[1] == "Pass-through"]
    unmetered = ["", "", "Black Time Band", "Yellow Time Band", "Green Time Band"]
    return {
        "Overview": [
            ["", "Company and Licence name", "Year", "Effective From", "Status"],
            ["", company, f"{year}/{year - 1999}", f"1 April {year}", "Final"],
        ],
        CHARGES: [
            [f"{company} - Effective from 1 April {year} - Final LV and HV charges"],
            ["Time periods", "Red Time Band", "Amber Time Band", "Green Time Band", *unmetered],
            [
                *("Monday to Friday", "17:00 - 19:00", "07:30 - 17:00\n19:00 - 21:30"),
                *("00:00 - 07:30\n21:30 - 24:00", "", "All days", "", "", "00:00 - 24:00"),
            ],
            ["Weekends", "", "16:30 - 19:30", "00:00 - 16:30\n19:30 - 24:00"],
            ["Notes", "All the above times are in UK Clock time"],
            [],
            [
                *("Tariff name", "Open LLFCs", "Red/black unit charge\np/kWh"),
                *("Amber/yellow unit charge\np/kWh", "Green unit charge\np/kWh"),
                *("Fixed charge p/MPAN/day", "Capacity charge p/kVA/day"),
                *("Exceeded capacity charge\np/kVA/day", "Reactive power charge\np/kVArh"),
                "Closed LLFCs",
            ],
            *(
                [name, llfc, *map(float, rates), ""]
                for llfc, (name, _, *rates) in enumerate(published, 101)
            ),
        ],
        ADDERS: [
            ["Tariff name", "Supplier of Last Resort adder", "Eligible Bad Debt adder"],
            *([row[0], float(row[5]) - 0.05, 0.05] for row in adders),
            ["LDNO LV: Domestic Aggregated", 1.0, 2.0],
        ],
    }


def as_xlsx(sheets, hidden=()):
    content = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
            if name in hidden:
                sheet.hide()
    return content.getvalue()


def schedule_upload(**details):
    return SimpleUploadedFile("schedule.xlsx", as_xlsx(schedule(**details)))


def values_upload(rows=None):
    return SimpleUploadedFile("values.csv", as_csv(rows or cdcm_rows()))


def is_never_clean(upload):
    """A virus scanner."""
    return False

import csv
import io
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from portal.tables.writer import to_xlsx
from tariffs.cdcm.inputs_workbook import inputs_workbook
from tariffs.shipped import FOLDER, reference_inputs
from tests.cdcm import filled_sheets, input_rows
from tests.workbooks import as_csv, as_xlsx

SAMPLES = Path(__file__).with_name("samples")
TOLERANCES = {"Residual": "0.001", "Published": "0", "Forecast": "0.0001"}
RETURN = ("General", "Rate of return", "Value")
HOMES_RED = ("Volumes", "Domestic Aggregated", "Red (MWh)")


def printed(path, notes=None):
    output = io.StringIO()
    call_command("cdcm", str(path), stdout=output, stderr=notes or io.StringIO())
    return output.getvalue()


@pytest.fixture
def run(tmp_path):
    def run(content, **options):
        (path := tmp_path / "inputs").write_bytes(content)
        return printed(path, **options)

    return run


@pytest.fixture
def problems(run):
    def problems(content):
        with pytest.raises(CommandError) as refusal:
            run(content)
        return str(refusal.value).splitlines()

    return problems


@pytest.fixture(scope="module")
def blank():
    earlier = reference_inputs(12)
    return to_xlsx(
        *inputs_workbook(area=22, year=2022, given={}, earlier=earlier, earlier_year=2021)
    )


def assert_matches(text, expected_path):
    rows, expected = (list(csv.reader(t.splitlines())) for t in (text, expected_path.read_text()))
    assert rows[0] == expected[0]
    for row, wanted in zip(sorted(rows[1:]), sorted(expected[1:]), strict=True):
        assert row[:2] == wanted[:2]
        apart = max(abs(Decimal(a) - Decimal(b)) for a, b in zip(row[2:], wanted[2:], strict=True))
        assert apart <= Decimal(TOLERANCES.get(row[1], "0.000001")), row[:2]


@pytest.mark.parametrize("area", range(10, 24))
def test_each_areas_inputs_give_its_values(area):
    name = f"{area}-2022.csv"
    assert_matches(printed(FOLDER / "inputs" / name), FOLDER / name)


@pytest.mark.parametrize("case", ["leap-year", "surplus"])
def test_the_invented_cases_match_another_implementation(case):
    assert_matches(printed(SAMPLES / f"{case}-inputs.csv"), SAMPLES / f"{case}-values.csv")


def test_the_filled_workbook_gives_the_same_values_whatever_stands_beside_them(run, blank):
    sheets = filled_sheets(blank)
    sheets["Notes"] = [["Checked against the model"]]
    sheets["Volumes"][6:] = reversed(sheets["Volumes"][6:])
    assert_matches(run(as_xlsx(sheets)), FOLDER / "22-2022.csv")


def test_a_csv_file_as_a_spreadsheet_saves_it_is_read(run):
    rows = input_rows({RETURN: "3.26%", ("General", "Network model peak (MW)", "Value"): " 500 "})
    rows[1:] = [[*map(str.upper, row[:3]), row[3].replace(".", ",")] for row in reversed(rows[1:])]
    text = as_csv(rows, delimiter=";").decode()
    assert_matches(run(text.encode("cp1252")), FOLDER / "22-2022.csv")


def test_every_problem_in_a_workbook_comes_at_once_by_sheet_and_cell(problems, blank):
    mistakes = {
        RETURN: 326,
        ("General", "Direct cost (£)", "Value"): "see model",
        ("Levels", "HV", "Amber peaking probability"): 0.9,
        ("Customers", "LV Site Specific", "Load factor"): 0,
        HOMES_RED: 394_056_977,
    }
    found = problems(as_xlsx(filled_sheets(blank, mistakes)))
    expected = {
        "sheet General, cell B6": "3.26% is 0.0326",
        "sheet General, cell B13": "'see model' is not a number",
        "sheet Levels, cell E13": "add up to 1.562",
        "sheet Customers, cell C11": "would divide by it",
        "sheet Volumes, cell B7": "looks like kWh",
    }
    assert len(found) == len(expected)
    for place, words in expected.items():
        assert any(f"{place}: " in line and words in line for line in found), place


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        (RETURN, "3.26", "row 2, column D: General, Rate of return: This is 3.26"),
        (RETURN, "0", "divide"),
        (RETURN, None, "General, Rate of return: This is missing"),
        (RETURN, "NaN", "not a number"),
        (RETURN, "1e-90", "divides by zero, or by almost zero"),
        (("General", "Days in the year", "Value"), "365.25", "365 or 366"),
        (("General", "Network model peak (MW)", "Value"), "500000", "Check its unit (MW)"),
        (("General", "Target revenue less pass-through (£)", "Value"), "358.2", "millions"),
        (("General", "Rate of interest", "Value"), "1", "'Rate of interest' is not a row"),
        (("Generals", "Rate of return", "Value"), "1", "'Generals' is not a table"),
        (("Levels", "HV", "Losses"), "1", "'Losses' is not a column of Levels"),
        (("Levels", "HV", "Loss factor"), "0.033", "from 0.9 to 1.5"),
        (("Levels", "HV", "Black peaking probability"), "0.99", "more than the red and amber"),
        (("Levels", "132kV/HV", "Diversity"), "0.1", "no such input"),
        (("Contributions", "LV network", "HV"), "81", "as a fraction"),
        (("Hours", "Unmetered", "Red"), "0", "no hours"),
        (("Related MPAN shares", "Band 1", "Value"), "0.4", "add up to 1.360"),
        (("Volumes", "Domestic", "MPANs"), "1", "is not a tariff"),
        (("Volumes", "LV Generation Aggregated", "Red (MWh)"), "-5", "cannot be negative"),
        (("Volumes", "Unmetered Supplies", "Red (MWh)"), "3172031", "looks like kWh"),
        (("Volumes", "LV Site Specific Band 1", "Reactive (MVArh)"), "36617777", "like kVArh"),
        (("Volumes: LDNO LV", "HV Site Specific Band 1", "MPANs"), "3", "no such input"),
    ],
)
def test_one_mistake_brings_one_message(problems, key, value, words):
    [found] = problems(as_csv(input_rows({key: value})))
    assert words in found


def test_a_whole_table_in_kwh_hides_no_other_problem(problems):
    rows = input_rows({("Hours", "Metered", "Red"): "0"})
    for row in rows:
        if row[0].startswith("Volumes") and "MWh" in row[2]:
            row[3] = str(Decimal(row[3]) * 1000)
    found = problems(as_csv(rows))
    assert sum("looks like kWh" in line for line in found) > 100
    assert "no hours" in found[-1]


def test_a_family_with_no_red_units_is_named(problems):
    rows = [row for row in input_rows() if not (row[1].startswith("HV Site") and "Red" in row[2])]
    [found] = problems(as_csv(rows))
    assert "No HV Site Specific tariff has any red units" in found


def test_a_repeated_row_or_a_comma_in_a_number_is_never_read_as_another_figure(problems):
    rows = input_rows()
    rows[8] = [*rows[8][:3], "42", "469", "907"]
    found = problems(as_csv([*rows, rows[1]]))
    assert [("Take the commas out" in found[0]), ("also on row 2" in found[1])] == [True, True]


def test_a_missing_sheet_or_heading_is_one_problem_and_never_zero(problems, blank):
    sheets = filled_sheets(blank)
    del sheets["Contributions"]
    sheets["Levels"][4][1] = "Variety"
    sheets["Volumes"][7][0] = "Off peak"
    found = "\n".join(problems(as_xlsx(sheets)))
    assert found.count("\n") == 2
    for words in ("no sheet called 'Contributions'", "sheet Levels: This sheet needs", "cell A8"):
        assert words in found


def test_a_table_pasted_over_its_units_is_not_read_a_row_out(problems, blank):
    sheets = filled_sheets(blank)
    rows = sheets["Contributions"][5:]
    for row, figures in zip(rows, [*(row[1:9] for row in rows[1:]), [""] * 8], strict=True):
        row[1:9] = figures
    [found] = problems(as_xlsx(sheets))
    assert "sheet Contributions, cell A6: There are figures in the row of units" in found


def test_neither_of_two_sheets_or_columns_of_one_name_is_chosen(problems, blank):
    sheets = filled_sheets(blank)
    sheets["General "] = filled_sheets(blank, {RETURN: 0.05})["General"]
    [found] = problems(as_xlsx(sheets))
    assert "2 sheets are named like 'General'" in found
    [found] = problems(as_csv([[*row, row[3]] for row in input_rows()]))
    assert "row 1, column E: Column D (value) is also 'value'" in found


def test_a_file_of_something_else_or_an_unfilled_workbook_is_refused(problems, blank):
    assert "could not find any CDCM inputs" in problems((FOLDER / "22-2022.csv").read_bytes())[0]
    assert problems(blank) == ["inputs: No inputs are filled in. Enter them."]


def test_a_surplus_that_the_floors_keep_is_reported(run):
    notes = io.StringIO()
    target = ("General", "Target revenue less pass-through (£)", "Value")
    run(as_csv(input_rows({target: "0"}, area=12)), notes=notes)
    assert "more than the target revenue" in notes.getvalue()

"""The ten real schedules, as published and as someone might rearrange them."""

import csv
import io
import json
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command

from portal.tables.problems import UnreadableFile
from portal.tables.reader import read_sheets
from portal.tables.sources import Source
from tariffs.reference import reference_values
from tariffs.schedule.reader import read_schedule
from tariffs.shipped import published_rates
from tests import needs
from tests.workbooks import as_xlsx

NAMES = (
    *("12-2023", "12-2027", "13-2025", "14-2022", "18-2026"),
    *("20-2022", "20-2024", "22-2022", "22-2023", "22-2026"),
)


def expected(path, **match):
    rows = csv.DictReader(needs.shared(path).read_text().splitlines())
    return [row for row in rows if all(row.pop(key) == value for key, value in match.items())]


@pytest.mark.parametrize("name", NAMES)
def test_show_schedule_prints_what_was_published(name):
    area, year = name.split("-")
    output = io.StringIO()
    path = needs.shared(f"schedules/{name}.xlsx")
    call_command("show_schedule", path, stdout=output, stderr=io.StringIO())
    shown = json.loads(output.getvalue(), parse_float=Decimal)

    assert (shown["dno"], shown["year"]) == (int(area), int(year))
    assert shown["time_bands"] == expected("cdcm/time-bands-2022.csv", dno=area)
    rows = expected("expected/schedules.csv", dno=area, year=year)
    for tariff, row in zip(shown["tariffs"], rows, strict=True):
        assert (tariff["tariff"], tariff["llfcs"]) == (row.pop("tariff"), row.pop("llfcs").split())
        assert {rate: tariff[rate] for rate in row} == {k: Decimal(v) for k, v in row.items()}


@pytest.mark.parametrize("area", [14, 20, 22])
def test_the_adders_are_those_of_the_reference_values(area):
    values = read_schedule(Source.from_path(needs.shared(f"schedules/{area}-2022.xlsx"))).values
    for name, tariff in reference_values(area).tariffs.items():
        assert round(values.tariffs[name].pass_through.fixed, 8) == tariff.pass_through.fixed


@pytest.mark.parametrize("name", ["12-2027", "22-2023"])
def test_a_later_years_schedule_has_the_rates_that_are_shipped(name):
    values = read_schedule(Source.from_path(needs.shared(f"schedules/{name}.xlsx"))).values
    for tariff, shipped in published_rates(values.year, values).tariffs.items():
        assert values.tariffs[tariff].published == shipped.published


@pytest.mark.parametrize("name", ["12-2023", "20-2024", "22-2026"])
def test_tables_are_found_after_moving_and_renaming_everything(name):
    source = Source.from_path(needs.shared(f"schedules/{name}.xlsx"))
    moved = {
        f"Sheet{number}": [[]] * 3 + [["", "", *map(shouted, row)] for row in sheet.records()][:250]
        for number, sheet in enumerate(reversed(read_sheets(source)))
    }
    original = read_schedule(source).values
    found = read_schedule(Source.from_bytes("moved.xlsx", as_xlsx(moved))).values
    assert vars(found) == vars(original)


def shouted(cell):
    return f" {cell.upper()} " if cell and isinstance(cell, str) else cell


def test_annex_4_does_not_stand_in_for_a_missing_annex_1():
    sheets = read_sheets(Source.from_path(needs.shared("schedules/22-2022.xlsx")))
    others = {s.name.strip(): list(s.records())[:250] for s in sheets if "Annex 1" not in s.name}
    with pytest.raises(UnreadableFile, match="could not find the LV and HV charges"):
        read_schedule(Source.from_bytes("cut.xlsx", as_xlsx(others)))


def test_a_missing_file_is_refused_with_a_message(tmp_path):
    with pytest.raises(CommandError, match="cannot be opened"):
        call_command("show_schedule", tmp_path / "missing.xlsx")

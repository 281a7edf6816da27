from contextlib import suppress
from decimal import Decimal as D

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portal.tables.problems import UnreadableFile
from portal.tables.sources import Source
from portal.tables.writer import Table, to_xlsx
from tariffs.method.alternatives.ehv_shares import EdcmRates
from tariffs.method.rates import Rates
from tariffs.schedule.other_annexes import read_annexes
from tests import needs

# Read off each workbook: its sites with charges; the first one's name and import and export fixed
# charges; and the red and fixed rates of "LDNO LV: Domestic Aggregated".
PUBLISHED = {
    "12-2023": (47, "22BSHP", "4521.81", "0", "6.979", "2.65"),
    "12-2027": (47, "21MOOR", "11254.69", "0", "8.454", "0"),
    "13-2025": (240, "Cefyn Mawr", "32.77", "3277.46", "8.324", "16.53"),
    "14-2022": (124, "Troughton Farm PV", "3.13", "1305.64", "3.99", "20.22"),
    "18-2026": (168, "Rhodders", "323.67", "7269.14", "7.842", "10.55"),
    "20-2022": (292, "Tariff 001", "119328.57", "0", "5.073", "17.13"),
    "20-2024": (301, "Tariff 001", "261400.76", "0", "5.861", "16.61"),
    "22-2022": (289, "Rolls Royce TT", "13659.98", "0", "8.918", "21.61"),
    "22-2023": (318, "Rolls Royce TT", "9436.4", "0", "10.179", "14.35"),
    "22-2026": (327, "Bowerhouse 2", "7.77", "604.79", "14.031", "7.75"),
}
GROUPS = {"LV": 16} | dict.fromkeys(["HV", "HVplus", "EHV", "132kV/EHV", "132kV", "0000"], 29)
TITLE = ["SP Manweb - Effective from 1 April 2025 - Final charges"]
CHARGES = ["exceeded capacity charge", "Super Red unit charge", "capacity charge", "fixed charge"]


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_schedule_gives_its_sites_and_ldno_tariffs(name):
    count, first_name, *rates = PUBLISHED[name]

    annexes = read_annexes(Source.from_path(needs.shared(f"schedules/{name}.xlsx")))

    first, home = annexes.sites[0], annexes.ldno_rates["LV"]["Domestic Aggregated"]
    assert f"{annexes.area}-{annexes.year}" == name
    assert len({site.label for site in annexes.sites}) == count
    assert first.label.startswith(first_name)
    assert [first.imports.fixed, first.exports.fixed, home.red, home.fixed] == list(map(D, rates))
    assert {group: len(own) for group, own in annexes.ldno_rates.items()} == GROUPS


def grids():
    """Both annexes, with their columns in an order that no publisher uses."""
    edcm = [f"{side}\n{charge}" for side in ("EXPORT", "Import") for charge in CHARGES]
    ldno = ["Reactive", "Exceeded capacity", "Capacity", "Fixed", "Green", "Amber", "Red"]
    return [
        [[*edcm, "Site name"], [1, 2, 3, 4, 5, "-", 7, "8,000.5", "Mill"], ["", "Notes follow"]],
        [[*ldno, "Tariff"], [1, 2, 3, 4, 5, 6, 7, "LDNO HV plus : domestic aggregated or CT"]],
    ]


def read(sheets):
    tables = [Table(f"Sheet {n}", [], rows, TITLE) for n, rows in enumerate(sheets)]
    return read_annexes(Source.from_bytes("schedule.xlsx", to_xlsx(*tables)))


def test_columns_are_found_by_their_headings():
    annexes = read(grids())

    (mill,) = annexes.sites
    assert (mill.imports, mill.exports) == (EdcmRates(0, D("8000.5"), 7, 5), EdcmRates(2, 4, 3, 1))
    assert annexes.ldno_rates == {"HVplus": {"Domestic Aggregated": Rates(7, 6, 5, 4, 3, 2, 1)}}


@pytest.mark.parametrize(
    ("sheet", "row", "column", "cell", "message"),
    [
        (0, 0, 3, "", "could not find the EHV charges"),
        (0, 0, 2, "", "One column must hold the export capacity charge"),
        (0, 0, 7, "Import fixed charge, as it is published each year (£/day)", "in pence"),
        (0, 1, 6, "TBC", r"row 5, column G \(Import capacity charge\): 'TBC' is not a number"),
        (1, 1, 7, "LDNO HV: something else", "could not find the LDNO charges"),
        (1, 1, 6, "", r"row 5, column G \(Red\): This is blank"),
    ],
)
def test_a_fault_is_named_and_never_read_as_nothing(sheet, row, column, cell, message):
    sheets = grids()
    sheets[sheet][row][column] = cell

    with pytest.raises(UnreadableFile, match=message):
        read(sheets)


def test_an_ldno_tariff_with_two_sets_of_rates_is_refused():
    edcm, ldno = grids()

    with pytest.raises(UnreadableFile, match="given twice"):
        read([edcm, [*ldno, [9, *ldno[1][1:]]]])


cells = st.sampled_from(["", "-", "#REF!", "1e99", 10**14, D("1e-30"), "LDNO LV:", "Import", "Red"])
edits = st.tuples(st.integers(0, 1), st.integers(0, 1), st.integers(0, 7), cells | st.text())


@settings(max_examples=15)
@given(st.lists(edits, min_size=1, max_size=4))
def test_a_mangled_schedule_gives_tariffs_or_a_refusal(changes):
    sheets = grids()
    for sheet, row, column, cell in changes:
        sheets[sheet][row][column] = cell

    with suppress(UnreadableFile):
        annexes = read(sheets)
        assert annexes.sites
        assert annexes.ldno_rates

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portal.tables.problems import UnreadableFile
from portal.tables.sources import Source
from portal.tables.writer import to_csv_file, to_xlsx
from tariffs.cdcm.reader import read_values
from tariffs.cdcm.template import values_template
from tariffs.method.rates import Rates
from tariffs.method.values import Forecast
from tariffs.reference import reference_values
from tests.workbooks import as_csv, as_xlsx, cdcm_rows


def scheduled(area=22):
    """Only what a schedule gives."""
    values = reference_values(area)
    tariffs = {
        name: replace(tariff, levels={}, residual=Rates(), forecast=Forecast())
        for name, tariff in values.tariffs.items()
    }
    return replace(values, tariffs=tariffs)


def read(content, keep_published=True):
    source = Source.from_bytes("values", content)
    return read_values(source, scheduled(), keep_published=keep_published).tariffs


def changed(item, column, cell):
    rows = cdcm_rows()
    next(row for row in rows if row[1] == item)[column] = cell
    return as_csv(rows)


@pytest.mark.parametrize("write", [to_xlsx, to_csv_file])
def test_a_filled_template_reads_back_exactly(write):
    assert read(write(values_template(reference_values(22)))) == reference_values(22).tariffs


def test_a_new_template_has_the_schedules_figures_and_room_for_the_rest():
    rows = {row[1]: row[2:9] for row in values_template(scheduled()).rows[:15]}
    published = next(row[2:] for row in cdcm_rows() if row[1] == "Published")
    assert [str(figure) for figure in rows["Published"]] == published
    assert rows["LV circuits"] == rows["Residual"] == rows["Forecast"] == [None] * 7


def test_an_unfilled_template_is_refused():
    with pytest.raises(UnreadableFile, match="no Forecast for any tariff"):
        read(to_xlsx(values_template(scheduled())))


def test_another_years_template_is_refused():
    with pytest.raises(UnreadableFile, match=r"template for South Western \(22\), 2024/25"):
        read(to_xlsx(values_template(replace(reference_values(22), year=2024))))


def test_a_title_semicolons_decimal_commas_and_reordered_columns_change_nothing():
    rows = [[cell.replace(".", ",").upper() for cell in row[::-1]] for row in cdcm_rows()]
    rows.insert(1, ["p/kVArh", *[""] * 8])
    assert read(as_csv([["Our model"], [], *rows], delimiter=";")) == reference_values(22).tariffs


def test_the_schedules_rows_may_be_left_out_only_if_there_is_a_schedule():
    content = as_csv(row for row in cdcm_rows() if row[1] not in ("Published", "Pass-through"))
    assert read(content) == reference_values(22).tariffs
    with pytest.raises(UnreadableFile, match="no Published for any tariff"):
        read(content, keep_published=False)


def test_another_areas_file_is_refused():
    with pytest.raises(UnreadableFile, match="Check that this file is for South Western"):
        read(as_csv(cdcm_rows(14)))


def test_two_sheets_of_values_are_refused():
    with pytest.raises(UnreadableFile, match="'Old' and 'New' each hold values"):
        read(as_xlsx({"Old": cdcm_rows(), "New": cdcm_rows()}))


@pytest.mark.parametrize(
    ("item", "column", "cell", "message"),
    [
        ("Transmission exit", 2, "#REF!", r"row 2, column C \(red\): '#REF!' is not a number"),
        ("Transmission exit", 0, "Domestic", "Did you mean 'Domestic Aggregated'"),
        ("Transmission exit", 1, "400kV", "'400kV' is not an item"),
        ("132kV", 1, "Transmission exit", "also on row 2"),
        ("Forecast", 5, "-3", "cannot be negative"),
        ("Forecast", 3, "", r"column D \(amber\): This forecast is blank"),
        ("Published", 5, "1.23", "This is 1.23, but the schedule has"),
        ("Pass-through", 5, "1", "This is 1, but the schedule has"),
        ("item", 8, "other", "no column headed 'reactive'"),
        ("item", 1, "other", "could not find the headings"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_cause(item, column, cell, message):
    with pytest.raises(UnreadableFile, match=message):
        read(changed(item, column, cell))


@pytest.mark.parametrize("lost", [8, 2000])
def test_a_file_cut_short_is_refused(lost):
    with pytest.raises(UnreadableFile, match="There is no Forecast for"):
        read(as_csv(cdcm_rows())[:-lost])


@settings(max_examples=30)
@given(st.lists(st.tuples(st.integers(0, 30_000), st.integers(0, 40), st.binary(max_size=6))))
def test_a_mangled_file_is_read_whole_or_refused(changes):
    content = bytearray(as_csv(cdcm_rows()))
    for start, length, replacement in changes:
        content[start : start + length] = replacement
    try:
        assert len(read(bytes(content), keep_published=False)) == 32
    except UnreadableFile as refusal:
        assert refusal.problems  # noqa: PT017

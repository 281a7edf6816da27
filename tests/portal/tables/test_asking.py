"""Headings, problems, views and corrections: how a reader talks to the person."""

import pytest

from portal.tables.asking import chosen_roles, layout_of, view_of
from portal.tables.corrections import cell_key, corrected, leave_out_key
from portal.tables.headers import joined_headings
from portal.tables.problems import Problem, UnreadableFile, grouped
from portal.tables.reader import Row, read_sheets
from tests.tables import source


def test_a_group_heading_runs_on_over_the_headings_below_it():
    upper = Row(1, ["MPAN", "Supply", "", "Notes", ""])
    lower = Row(2, ["MPAN", "From", "To", "", "kVA"])
    assert joined_headings(upper, lower) == (
        2,
        ["MPAN", "Supply From", "Supply To", "Notes", "kVA"],
    )


def test_repeated_problems_are_shown_once_with_a_count():
    alike = [Problem(f"'{row}x' is not a number.", "a.csv", row) for row in range(2, 1002)]
    assert [problem.message for problem in grouped([*alike, Problem("Cut short.")])[2:]] == [
        "'4x' is not a number.",
        "997 more like this, in rows 5, 6, 7, 8, 9 and 992 more.",
        "Cut short.",
    ]


def test_a_role_chosen_in_the_view_applies_to_any_file_with_those_headings():
    rows = [Row(1, ["Ref", "When"]), Row(2, ["a", "1/4/22"])]
    layout = layout_of(rows[0])
    view = view_of("a.csv", rows, layout=layout, guesses={1: "last"}, roles=[("last", "To")])
    assert [(c.letter, c.cells, c.role) for c in view.columns] == [
        ("A", ("Ref", "a"), "ignore"),
        ("B", ("When", "1/4/22"), "last"),
    ]
    answers = {view.columns[1].key: "first"}
    assert chosen_roles(answers, layout_of(Row(4, ["REF", "when"])), 2) == {1: "first"}
    assert chosen_roles(answers, layout_of(Row(1, ["Ref", "Until"])), 2) == {}


def test_corrections_retype_a_cell_or_leave_out_a_row_and_say_so():
    [sheet] = read_sheets(source("a,b\nc\ne,f\n"))
    typo, stray = Problem("", "list.csv", 2, "B (b)"), Problem("", "list.csv", 3, "A (a)")
    sheet = corrected(sheet, {cell_key(typo): " d ", leave_out_key(stray): "yes"})
    assert list(sheet.rows()) == [(1, ["a", "b"]), (2, ["c", "d"])]
    assert list(map(str, sheet.warnings)) == [
        "list.csv, row 2, column B: You changed this to 'd'.",
        "list.csv, row 3: You chose to leave out this row.",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be", "utf-32"])
def test_a_long_files_last_rows_and_length_are_found_without_reading_its_cells(encoding):
    [sheet] = read_sheets(source(("a,b\n" * 3000 + '"Times, in UTC",£\n,\n').encode(encoding)))
    assert sheet.last_records()[-2:] == [["a", "b"], ["Times, in UTC", "£"]]
    sheet.require_at_most(3001)
    with pytest.raises(UnreadableFile, match="more than the 3,000 rows"):
        sheet.require_at_most(3000)

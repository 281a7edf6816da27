"""What a workbook can hide: merged cells, errors, uncalculated formulas and hidden rows."""

import io
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter

from portal.tables.cells import UNCALCULATED
from portal.tables.dates import Dates
from portal.tables.numbers import Numbers
from portal.tables.reader import MergedNumber, read_sheets
from tests.tables import source, zipped

CASES = Path(__file__).parents[2] / "rebates/metering/cases"


def sheet_of(content, **options):
    return read_sheets(source(content), **options)[-1]


def cells_of(content, **options):
    return [row.cells for row in sheet_of(content, **options).rows()]


def xlsx(write):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.add_worksheet("Cover")
        write(book.add_worksheet("Data"))
    return content.getvalue()


def ods(*rows):
    body = "".join(f"<table:table-row {marks}>{cells}</table:table-row>" for marks, cells in rows)
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": "<office:document-content><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def ods_text(text, marks=""):
    return (
        f'<table:table-cell office:value-type="string" {marks}><text:p>{text}</text:p>'
        "</table:table-cell>"
    )


def test_merged_cells_are_filled_on_request_but_a_title_stays_one_cell():
    def write(sheet):
        sheet.merge_range("A1:C1", "Title")
        sheet.write_column("A2", ["a", "b"])
        sheet.merge_range("B2:C3", "shared")
        sheet.merge_range("D2:E3", 5)

    book = xlsx(write)
    title, first, second = cells_of(book, fill_merged=True)
    assert title[:3] == ["Title", "", ""]
    assert (first[:4], second[:4]) == (["a", "shared", "shared", 5], ["b", "shared", "shared", 5])
    assert [isinstance(row[3], MergedNumber) for row in (first, second)] == [False, True]
    assert cells_of(book)[2][:3] == ["b", "", ""]


def test_an_xls_error_is_not_a_blank():
    [_, [*_, first, last]] = cells_of((CASES / "list-error-date.xls").read_bytes())
    assert first == date(2023, 1, 16)
    with pytest.raises(ValueError, match="not a date, but a spreadsheet's error"):
        Dates().read(last)


def test_a_formula_with_no_stored_result_is_not_a_blank():
    [_, row] = cells_of((CASES / "list-uncalculated-formulas.xlsx").read_bytes())
    assert row[2:] == [UNCALCULATED, UNCALCULATED]
    for read in (Dates().read, Numbers().read):
        with pytest.raises(ValueError, match="formula with no stored result"):
            read(row[2])


@pytest.mark.parametrize(
    ("results", "cells"), [((0, 0), [UNCALCULATED, UNCALCULATED]), ((0, 7), [0, 7])]
)
def test_zeros_are_results_unless_every_formula_has_one(results, cells):
    def write(sheet):
        for column, result in enumerate(results):
            sheet.write_formula(0, column, "=X1", None, result)

    assert cells_of(xlsx(write)) == [cells]


def test_hidden_rows_are_read_with_a_warning_on_their_own_sheet():
    def write(sheet):
        sheet.write_column("A1", ["a", "b", "c"])
        for row in (1, 7):
            sheet.set_row(row, options={"hidden": True})

    cover, data = read_sheets(source(xlsx(write)))
    assert len(list(data.rows())) == 3
    assert cover.warnings == ()
    assert "hidden or filtered out were read too: 2." in data.warnings[0].message


def test_an_ods_file_hides_none_of_them_either():
    error = 'table:formula="of:=NA()" office:string-value="" calcext:value-type="error"'
    book = ods(
        ("", ods_text("a") + ods_text("x", 'table:number-rows-spanned="2"')),
        ('table:visibility="filter"', ods_text("b") + "<table:covered-table-cell/>"),
        ("", ods_text("#N/A", error) + '<table:table-cell table:formula="of:=A1"/>'),
    )
    assert cells_of(book, fill_merged=True) == [["a", "x"], ["b", "x"], ["#N/A", UNCALCULATED]]
    assert "read too: 2." in sheet_of(book).warnings[0].message


def test_html_is_read_with_its_title_and_spans():
    page = (
        "<html><style>td {color: red}</style><h1>In kWh</h1><table>"
        "<tr><th rowspan=2>A &amp; B<th colspan=2> Both<br>sides</th><tr><td>1<td><b>2</b></table>"
    )
    assert cells_of(page, fill_merged=True) == [
        ["In kWh"],
        ["A & B", "Both sides", "Both sides"],
        ["A & B", "1", "2"],
    ]


def test_excel_2003_xml_is_read_with_its_skipped_cells():
    page = (
        '<?xml version="1.0"?><Workbook><Worksheet><Table><Row><Cell><Data>a</Data></Cell>'
        '<Cell ss:Index="3"><Data ss:Type="Number">2</Data></Cell></Row></Table></Worksheet>'
    )
    assert cells_of(page) == [["a", "", "2"]]


def test_a_comment_in_excel_2003_xml_is_no_part_of_its_cell():
    cell = "<Cell><Data>12</Data><Comment><ss:Data>2023</ss:Data></Comment></Cell>"
    assert cells_of(f'<?xml version="1.0"?><Row>{cell}{cell}</Row>') == [["12", "12"]]

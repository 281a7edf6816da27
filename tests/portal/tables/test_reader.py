import gzip
import io
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given, settings

from portal.tables import reader, sources
from portal.tables.headers import find_header
from portal.tables.problems import MAX_PROBLEMS, Problems, UnreadableFile
from portal.tables.reader import read_sheets
from portal.tables.sources import Source, unpack
from tests.tables import mangled, source, workbook, zipped

TEXT = "Name,Price\nCafé,£5\n"
ROWS = [(1, ["Name", "Price"]), (2, ["Café", "£5"])]
XLS = Path(__file__).with_name("flats.xls").read_bytes()
ODS = zipped(
    {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": "<office:document-content><office:body><office:spreadsheet>"
        '<table:table table:name="Flats"><table:table-row><table:table-cell/></table:table-row>'
        "<table:table-row><table:table-cell/>"
        '<table:table-cell office:value-type="string"><text:p>MPAN</text:p></table:table-cell>'
        '<table:table-cell office:value-type="string"><text:p>From</text:p></table:table-cell>'
        "</table:table-row><table:table-row><table:table-cell/>"
        '<table:table-cell office:value-type="float" office:value="2299990001239"/>'
        '<table:table-cell office:value-type="date" office:date-value="2019-06-01"/>'
        "</table:table-row></table:table></office:spreadsheet></office:body>"
        "</office:document-content>",
    }
)
XLSX = workbook(Flats=[[], ["", "MPAN ", "From"], ["", 2299990001239, date(2019, 6, 1)]])


def rows_of(content):
    parts = unpack(source(content))
    return [row for part in parts for sheet in read_sheets(part) for row in sheet.rows()]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_every_usual_encoding_gives_the_same_text(encoding):
    assert rows_of(TEXT.encode(encoding)) == ROWS


def test_a_legacy_character_far_into_a_file_is_still_understood():
    assert rows_of(b"a,b\n" * 5000 + b"\xa35,x\n")[-1] == (5001, ["£5", "x"])


@pytest.mark.parametrize(
    "text",
    [
        *(TEXT.replace(",", separator) for separator in ";\t|"),
        TEXT.replace("\n", "\r"),
        "Name,Price\r\nCafé,£5\n\x1a",
        ' Name , "Price" \n"Café",£5\0\0',
    ],
)
def test_separators_padding_and_line_endings_make_no_difference(text):
    assert rows_of(text) == ROWS


def test_a_sep_line_names_the_separator_and_is_not_a_row():
    assert rows_of("sep=;\na,b,c;d\n") == [(2, ["a,b,c", "d"])]


def test_decimal_commas_and_titles_are_not_taken_for_separators():
    text = "Readings, July\nMade today, at noon\nTime;kWh\n00:30;0,4\n01:00;0,5\n"
    assert rows_of(text)[-1].cells == ["01:00", "0,5"]


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    assert [row.number for row in rows_of('a,b\n\n,\n"two\nlines",c\nd,e\n')] == [1, 4, 5]


def test_an_unclosed_quotation_mark_cannot_swallow_rows():
    with pytest.raises(UnreadableFile, match="row 2: A quotation mark"):
        rows_of('a,b\n"c,d\ne,f\n')


@pytest.mark.parametrize("content", [XLSX, XLS, ODS], ids=["xlsx", "xls", "ods"])
def test_workbooks_are_known_by_content_and_keep_types_and_places(content):
    assert rows_of(content) == [
        (2, ["", "MPAN", "From"]),
        (3, ["", 2299990001239, date(2019, 6, 1)]),
    ]


def test_only_the_chosen_sheets_are_opened():
    book = source(workbook(Notes=[["a"]], Annex1=[["b"]]), "book.xlsx")
    assert [sheet.label for sheet in read_sheets(book, only="annex")] == ["book.xlsx, sheet Annex1"]


def test_a_formulas_error_is_not_taken_for_a_blank():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet().write_formula("A1", "=NA()", None, "#N/A")
    assert rows_of(content.getvalue()) == [(1, ["#N/A"])]


def test_a_small_workbook_cannot_exhaust_memory():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with pytest.raises(UnreadableFile, match="stray cells"):
        rows_of(content.getvalue())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.4 a,b", "not a table"),
        (b"<html><table>", "not a table"),
        (bytes(range(256)), "not a table"),
        (b"x" * 200_000, "not a table"),
        (XLSX[:-30], "damaged"),
        (XLS[:600], "damaged"),
        (gzip.compress(TEXT.encode())[:-9], "damaged"),
        (zipped({"folder/": ""}), "no files"),
        (zipped({"inner.zip": zipped({"a.csv": "a"})}), "Unpack it"),
    ],
    ids=range(10),
)
def test_what_is_not_a_table_is_refused_with_the_cause(content, cause):
    with pytest.raises(UnreadableFile, match=cause):
        rows_of(content)


def test_a_zip_gives_its_files_told_apart_by_folder_and_without_litter():
    members = {"b/x.csv": "2", "a/x.csv": "1", "__MACOSX/a/._x.csv": "", ".DS_Store": ""}
    parts = unpack(source(zipped(members), "all.zip"))
    assert [(p.name, p.start()) for p in parts] == [
        ("all.zip/a/x.csv", b"1"),
        ("all.zip/b/x.csv", b"2"),
    ]


@pytest.mark.parametrize(
    ("module", "limit", "content"),
    [
        (sources, "MAX_BYTES", b"a\n" * 600),
        (sources, "MAX_BYTES", gzip.compress(b"a\n" * 600)),
        (sources, "MAX_UNPACKED_BYTES", zipped({"a": "a" * 600, "b": "b" * 600})),
        (reader, "MAX_WORKBOOK_BYTES", XLS),
        (reader, "MAX_UNPACKED_WORKBOOK_BYTES", XLSX),
    ],
    ids=range(5),
)
def test_a_file_beyond_a_limit_is_refused(monkeypatch, module, limit, content):
    monkeypatch.setattr(module, limit, 1000)
    with pytest.raises(UnreadableFile, match="Split it"):
        rows_of(content)


def test_too_many_rows_are_refused():
    with pytest.raises(UnreadableFile, match="more than the 2 rows"):
        list(read_sheets(source("a\nb\nc\n"))[0].rows(most=2))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(UnreadableFile, match=r"absent\.csv: This cannot be opened"):
        Source.from_path(tmp_path / "absent.csv")


def test_a_header_is_found_below_titles_by_its_aliases():
    rows = iter(rows_of("Report\n\nNote,CAPACITY_KVA,mpan core\nx,60,22\n"))
    header = find_header(rows, {"mpan": ["MPAN core"], "kva": ["Capacity (kVA)"]}, ["mpan"])
    assert (header.cell(next(rows), "kva"), header.label("mpan")) == ("60", "C (mpan core)")


def test_collecting_problems_stops_when_there_are_too_many_to_read():
    problems = Problems("a.csv")
    for row in range(MAX_PROBLEMS):
        problems.add("Wrong.", row)
    with pytest.raises(UnreadableFile, match="We stopped after 1,000"):
        problems.add("Wrong.")


def gives_rows_or_a_refusal(content):
    try:
        numbers = [row.number for row in rows_of(content)]
    except UnreadableFile as refusal:
        return all(problem.file and problem.message for problem in refusal.problems)
    return numbers == sorted(set(numbers))


@pytest.mark.parametrize(
    "original",
    [TEXT.encode(), TEXT.encode("utf-16"), zipped({"a.csv": TEXT}), gzip.compress(b"a", mtime=0)],
    ids=["text", "utf-16", "zip", "gzip"],
)
def test_mangled_files_give_rows_or_a_refusal(original):
    @given(mangled(original))
    def check(content):
        assert gives_rows_or_a_refusal(content)

    check()


@settings(max_examples=15)
@given(mangled(XLS) | mangled(ODS))
def test_mangled_workbooks_give_rows_or_a_refusal(content):
    assert gives_rows_or_a_refusal(content)


def test_a_quoted_cell_that_runs_over_lines_does_not_decide_the_separator():
    [sheet] = read_sheets(source('Flat;Address\n1;"a, b\nc, d\ne, f\ng, h"\n'))
    assert [len(row.cells) for row in sheet.rows()] == [2, 2]

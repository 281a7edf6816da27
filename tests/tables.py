"""Files for the readers' tests."""

import io
import zipfile
from datetime import date, datetime, time, timedelta

import xlsxwriter
from hypothesis import strategies as st

from portal.tables.sources import Source


def source(content, name="list.csv"):
    return Source.from_bytes(name, content.encode() if isinstance(content, str) else content)


TIME_FORMATS = {
    datetime: "dd/mm/yyyy hh:mm",
    date: "dd/mm/yyyy",
    time: "hh:mm",
    timedelta: "[hh]:mm",
}


def workbook(hidden=(), **sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        formats = {kind: book.add_format({"num_format": f}) for kind, f in TIME_FORMATS.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    sheet.write(number, column, cell, formats.get(type(cell)))
    return content.getvalue()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


_DEBRIS = st.one_of(
    st.binary(max_size=4),
    st.text(max_size=4).map(str.encode),
    st.sampled_from(b'" , ; \t \r \n \0 - / . E+12 9999 0 1,234 \xff\xfe'.split(b" ")),
)


@st.composite
def mangled(draw, original):
    """The file with a few stretches replaced, and perhaps cut short."""
    content = bytearray(original)
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        content[start : start + draw(st.integers(0, 6))] = draw(_DEBRIS)
    return bytes(content[: draw(st.none() | st.integers(0, len(content)))])

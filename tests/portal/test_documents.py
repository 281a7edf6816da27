import io
from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from PIL import Image

from portal.documents import document_type
from portal.errors import Refused
from tests.build import PDF
from tests.tables import zipped

COMPOUND = bytes.fromhex("d0cf11e0a1b11ae1")
HEIC = Path(__file__).with_name("red.heic").read_bytes()
EMAIL = b"From: agent@example.com\r\nTo: site@example.com\r\nSubject: Intake\r\n\r\n<script>"


def picture(kind):
    content = io.BytesIO()
    Image.new("RGB", (8, 8)).save(content, kind)
    return content.getvalue()


ACCEPTED = {
    ".pdf": PDF,
    ".png": picture("PNG"),
    ".jpg": picture("JPEG"),
    ".heic": HEIC,
    ".eml": EMAIL,
    ".msg": COMPOUND + "__substg1.0_0037001F, with a WordDocument attached".encode("utf-16-le"),
    ".dwg": b"AC1032" + bytes(122),
    ".docx": zipped({"word/document.xml": ""}),
    ".xlsx": zipped({"xl/workbook.xml": ""}),
    ".odt": zipped({"mimetype": "application/vnd.oasis.opendocument.text"}),
    ".doc": COMPOUND + "WordDocument".encode("utf-16-le"),
}
REFUSED = {
    "a web page": b"<html><script></script></html>",
    "a drawing that can run scripts": b'<svg xmlns="http://www.w3.org/2000/svg"/>',
    "a GIF": picture("GIF"),
    "half a PDF": PDF[:20],
    "half a PNG": picture("PNG")[:45],
    "most of a HEIC photo": HEIC[:-5],
    "a film": b"\0\0\0\x14ftypqt  \0\0\0\0qt  " + bytes(64),
    "text with a colon": b"From: the caretaker\n\nThe meters are downstairs.",
    "text that names a drawing's version": b"AC1032 is the format that we use.",
    "half a zip": ACCEPTED[".docx"][:30],
    "an ordinary zip": zipped({"plan.pdf": PDF}),
    "macros": zipped({"word/document.xml": "", "word/vbaProject.bin": ""}),
    "old macros": ACCEPTED[".doc"] + "_VBA_PROJECT".encode("utf-16-le"),
}


@pytest.mark.parametrize("ending", ACCEPTED)
def test_the_content_decides_the_ending(ending):
    assert document_type(ContentFile(ACCEPTED[ending], "plan.html"))[0] == f"plan.html{ending}"


def test_a_name_that_fits_is_kept():
    assert document_type(ContentFile(ACCEPTED[".jpg"], "a.JPEG")) == ("a.JPEG", "image/jpeg")


@pytest.mark.parametrize("kind", REFUSED)
def test_anything_else_is_refused_whatever_its_name(kind):
    with pytest.raises(Refused, match=r"plan\.pdf is not a PDF"):
        document_type(ContentFile(REFUSED[kind], "plan.pdf"))


def test_25_megabytes_is_the_most():
    largest = PDF.ljust(25 * 1024 * 1024)
    assert document_type(ContentFile(largest, "a.pdf")) == ("a.pdf", "application/pdf")
    with pytest.raises(Refused, match="larger than 25 MB"):
        document_type(ContentFile(largest + b" ", "a.pdf"))

import io

import pytest
from PIL import Image

from portal.files import store_file
from portal.previews import preview_of
from tests.build import PDF
from tests.portal.test_documents import HEIC

RED = (200, 30, 30)


def red(kind, size=(800, 600), **options):
    content = io.BytesIO()
    Image.new("RGB", size, RED).save(content, kind, **options)
    return content.getvalue()


def preview(content, content_type):
    return Image.open(io.BytesIO(preview_of(store_file("a", content, content_type), 40)))


@pytest.mark.parametrize(
    ("content", "content_type"),
    [(red("PDF"), "application/pdf"), (HEIC, "image/heic")],
    ids=["pdf", "heic"],
)
def test_a_document_is_drawn_as_a_small_jpeg(db, content, content_type):
    drawn = preview(content, content_type)
    assert (drawn.format, drawn.width) == ("JPEG", 40)
    assert drawn.getpixel((20, 15)) == pytest.approx(RED, abs=6)


def test_a_photo_is_turned_upright_and_loses_the_cameras_data(db):
    exif = Image.Exif()
    exif[0x0112] = 6  # Orientation: taken with the camera on its side.
    drawn = preview(red("JPEG", exif=exif), "image/jpeg")
    assert (drawn.size, dict(drawn.getexif())) == ((30, 40), {})


def test_a_pdf_with_no_page_gives_a_notice_in_place_of_an_error(db):
    assert preview(PDF, "application/pdf").size == (240, 240)

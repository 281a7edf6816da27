import io

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.template.loader import render_to_string
from django.urls import reverse
from pypdf import PdfReader

from portal.branding import readable
from portal.pdf import render_pdf
from tests.reading import words


def test_pages_carry_the_dnos_name_logo_and_colour(db, client, settings):
    settings.DNO_NAME, settings.DNO_LOGO = "Other Wires", "/static/other.svg"
    settings.DNO_COLOUR = "#5a1a6b"
    page = client.get("/").text
    assert "Other Wires" in page
    assert 'src="/static/other.svg"' in page
    assert "--brand: #5a1a6b" in client.get(reverse("brand_css")).text


def test_a_pale_colour_is_darkened_until_white_text_can_be_read_on_it():
    # #767676 is the palest grey that reaches WCAG's 4.5:1 against white.
    assert "#555555" < readable("#fff") < "#767676"


def test_a_pdf_is_not_written_in_a_colour_too_pale_to_read(settings):
    settings.DNO_COLOUR = "#ff0"
    [page] = PdfReader(io.BytesIO(render_pdf("pdf/base.html", {}))).pages
    inks = [rgb for rgb, operator in page.get_contents().operations if operator == b"rg"]
    assert [1, 1, 0] not in inks
    assert any(0 < red == green < 0.5 and blue == 0 for red, green, blue in inks)


def test_a_colour_that_is_not_a_hex_code_is_reported():
    with pytest.raises(ImproperlyConfigured, match="PORTAL_DNO_COLOUR"):
        readable("red; display: none")


def test_a_missing_page_is_explained(db, client):
    response = client.get("/nowhere/")
    assert response.status_code == 404
    assert "Page not found If you typed" in words(response)


def test_the_server_error_page_needs_neither_a_request_nor_the_database(settings):
    assert f"mailto:{settings.DNO_EMAIL}" in render_to_string("500.html")

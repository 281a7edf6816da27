from copy import deepcopy

import pytest
from django.urls import reverse

from rebates.web.service.notices import TITLES
from tests import build

pytestmark = pytest.mark.usefixtures("db")


def test_the_home_page_links_every_notice_at_its_fixed_address(client):
    home = client.get("/").text

    assert [name for name in TITLES if f'href="/{name}/"' not in home] == []


def test_the_notices_are_filled_from_the_settings(client, settings):
    assert "We have not set a date" in client.get("/privacy/").text
    settings.DNO_NAME, settings.RETENTION_YEARS = "Invented Wires", 7
    settings.PRIVACY_EMAIL, settings.COMPLAINTS_EMAIL = "data@dno.example", "moan@dno.example"

    privacy = client.get("/privacy/").text

    assert "<p>Invented Wires, of" in privacy
    assert "settled for 7 years" in privacy
    assert "mailto:data@dno.example" in privacy
    assert "mailto:moan@dno.example" in client.get("/complaints/").text


def test_a_dno_replaces_a_notices_words_and_keeps_the_page(client, settings, tmp_path):
    (tmp_path / "service").mkdir()
    (tmp_path / "service/terms.html").write_text("<p>The terms of {{ dno.name }}</p>")
    templates = deepcopy(settings.TEMPLATES)
    templates[0]["DIRS"].insert(0, tmp_path)
    settings.TEMPLATES = templates

    page = client.get("/terms/").text

    assert "<h1>Terms of use</h1>\n  <p>The terms of Example Distribution</p>" in page


def test_the_cookies_page_names_each_cookie_that_is_set(client):
    client.get(reverse("account_login"))
    client.post(reverse("account_login"), {"login": build.user().email, "password": build.PASSWORD})
    client.post(reverse("account_logout"))
    names = set(client.cookies)

    page = client.get("/cookies/").text

    assert len(names) == page.count("<dt>")
    assert [name for name in names if f"<dt>{name}</dt>" not in page] == []

"""Every page meets WCAG 2.2 AA as far as axe can tell, and fits a phone.

To look at them all, name a folder for their pictures in PAGE_PICTURES.
"""

import os
import re
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from django.contrib.staticfiles import finders
from django.test import Client
from django.urls import reverse

from tests.browser import DESKTOP, PHONE, Person, chromium
from tests.journeys.gallery import Exhibit, Gallery
from tests.journeys.tours import TOURS
from tests.world import World

pytestmark = pytest.mark.browser

SITE = "http://localhost"
WCAG_22_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
# Writing over the document keeps its policy and keeps axe, which is slow to load afresh.
SHOW = """async html => {
    document.open();
    const loaded = new Promise(resolve => addEventListener("load", resolve, {once: true}));
    document.write(html);
    document.close();
    await loaded;
    // Any beyond these repeat a pattern, as the API reference's do.
    for (const details of [...document.querySelectorAll("details")].slice(0, 12)) {
        details.open = true;
    }
}"""
FAULTS = """async tags => {
    const options = {runOnly: tags, resultTypes: ["violations"], preload: false, iframes: false};
    const {violations} = await axe.run(options);
    const faults = violations.map(({id, nodes}) => `${id}: ${nodes[0].html}`);
    const {scrollWidth, clientWidth} = document.documentElement;
    return scrollWidth > clientWidth ? [...faults, "scrolls sideways"] : faults;
}"""


def test_every_page_passes_axe_and_fits_a_phone(db, settings, tmp_path):
    gallery, world = Gallery(), World()
    for tour in TOURS:
        tour(gallery, world)
    settings.DEMO, settings.EMAIL_FILE_PATH = True, tmp_path
    gallery.visit(Client(), reverse("demo_mailbox"))

    assert sum('class="error-summary"' in exhibit.html for exhibit in gallery) > 40
    assert "\n".join(f"{name}: {fault}" for name, fault in faults_in(gallery)) == ""


def test_a_faulty_page_is_caught(db):
    page = Client().get("/").content.decode()
    faulty = f'<img src="/static/img/mark.svg"><pre>{"wide " * 99}</pre><p style="color: red">'
    found = faults_in([Exhibit("faulty", page.replace("</main>", f"{faulty}</main>"))])
    for expected in ("image-alt", "scrolls sideways", "Content Security Policy"):
        assert any(expected in fault for _, fault in found)


def faults_in(exhibits):
    found = []
    with phone_with_axe() as person:
        for number, exhibit in enumerate(exhibits):
            person.page.evaluate(SHOW, exhibit.html)
            person.complaints += person.page.evaluate(FAULTS, WCAG_22_AA)
            found += [(exhibit.name, complaint) for complaint in person.complaints]
            person.complaints.clear()
            if folder := os.environ.get("PAGE_PICTURES"):
                name = re.sub(r"\W+", "-", f"{number:03} {exhibit.name}")[:80]
                for screen in (DESKTOP, PHONE):
                    person.page.set_viewport_size(screen)
                    path = Path(folder, f"{name}-{screen['width']}.png")
                    person.page.screenshot(path=path, full_page=True)
    return found


@contextmanager
def phone_with_axe():
    """It has no server: it is handed the site's policy and static files, and reaches nothing."""
    drawn = {path: Client().get(path) for path in ("/", reverse("brand_css"))}

    def serve(route):
        path = urlsplit(route.request.url).path
        if response := drawn.get(path):
            route.fulfill(headers=dict(response.headers), body=response.content)
        elif path.startswith("/static/"):
            file = finders.find(path.removeprefix("/static/"))
            route.fulfill(**{"path": file} if file else {"status": 404})
        else:  # Evidence that is shown in place
            route.fulfill(status=204)

    with chromium() as browser:
        person = Person(browser, SITE, screen=PHONE)
        person.page.route("**", serve)
        person.open("/")
        person.page.evaluate(files("axe_playwright_python").joinpath("axe.min.js").read_text())
        yield person

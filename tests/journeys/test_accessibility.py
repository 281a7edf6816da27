"""Every page meets WCAG 2.2 AA as far as axe can tell, on a phone and on a desktop.

To look at them all, name a folder for their pictures in PAGE_PICTURES.
"""

import os
import re
from contextlib import contextmanager
from importlib.resources import files
from itertools import product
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
    // Named ones are drop-downs, which would cover the page. Any beyond 12 repeat a pattern.
    for (const details of [...document.querySelectorAll("details:not([name])")].slice(0, 12)) {
        details.open = true;
    }
}"""
# Axe is slow, so it examines a header, a row or a paragraph only the first time that it meets
# that markup in that setting, at that width. Numbers and the words of a text do not count.
FAULTS = """async tags => {
    const examined = (window.examined ??= new Set());
    const sheets = [...document.styleSheets].map(sheet => sheet.href);
    const setting = node => node ? setting(node.parentElement) + node.tagName + node.className : "";
    const shape = node => node.outerHTML
        .replace(/>\\s*[^<\\s][^<]*</g, ">text<")
        .replace(/ (href|value|action)="[^"]+"/g, " $1")
        .replace(/[0-9]+/g, "0");
    const exclude = [];
    for (const part of document.querySelectorAll("header, footer, nav, tr, li, p, dl, .field")) {
        if (exclude.at(-1)?.contains(part)) continue;
        const likeness = [innerWidth, sheets, setting(part), shape(part)].join();
        if (examined.has(likeness)) exclude.push(part);
        if (part.checkVisibility()) examined.add(likeness);
    }
    const options = {runOnly: tags, resultTypes: ["violations"], preload: false, iframes: false};
    const {violations} = await axe.run({exclude}, options);
    const faults = violations.map(({id, nodes}) => `${id}: ${nodes[0].html}`);
    const {scrollWidth, clientWidth} = document.documentElement;
    return scrollWidth > clientWidth ? [...faults, "scrolls sideways"] : faults;
}"""


def test_every_page_passes_axe_and_fits_the_screen(db, settings, tmp_path):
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
    sound = page.replace("</main>", '<p><a href="/">Home</a></p></main>')
    nameless = sound.replace(
        '<a href="/">Home</a></p></main>', f'<a href="/"></a></p>{faulty}</main>'
    )

    found = faults_in([Exhibit("sound", sound), Exhibit("faulty", nameless)])

    for width in (360, 1280):
        faults = " ".join(fault for name, fault in found if name == f"faulty at {width} px")
        for expected in ("image-alt", "link-name", "scrolls sideways", "Content Security Policy"):
            assert expected in faults


def faults_in(exhibits):
    found = []
    with browser_with_axe() as person:
        for screen, (number, exhibit) in product((PHONE, DESKTOP), enumerate(exhibits)):
            if number == 0:
                person.page.set_viewport_size(screen)
            person.page.evaluate(SHOW, exhibit.html)
            person.complaints += person.page.evaluate(FAULTS, WCAG_22_AA)
            found += [(f"{exhibit.name} at {screen['width']} px", c) for c in person.complaints]
            person.complaints.clear()
            if folder := os.environ.get("PAGE_PICTURES"):
                name = re.sub(r"\W+", "-", f"{number:03} {exhibit.name}")[:80]
                path = Path(folder, f"{name}-{screen['width']}.png")
                person.page.screenshot(path=path, full_page=True)
    return found


@contextmanager
def browser_with_axe():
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
        person = Person(browser, SITE)
        person.page.route("**", serve)
        person.open("/")
        person.page.evaluate(files("axe_playwright_python").joinpath("axe.min.js").read_text())
        yield person

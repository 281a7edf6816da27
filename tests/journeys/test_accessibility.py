"""Every page meets WCAG 2.2 AA as far as axe can tell, and fits a phone.

To look at them all, name a folder for their pictures in PAGE_PICTURES.
"""

import os
import re
import time
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from unittest import mock
from urllib.parse import urlsplit

import pytest
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from django.contrib.staticfiles import finders
from django.core import mail
from django.test import Client
from django.urls import reverse

from portal.security.ratelimit import TooManyAttempts
from rebates.web.operator.questions import ABOUT_A_NETWORK
from tests import build, pay
from tests.browser import DESKTOP, PHONE, Person, chromium
from tests.journeys.gallery import Exhibit, Gallery
from tests.routes import pages_of
from tests.routes.page import STAFF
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
    tours = (url_map, estimate, new_network, bad_uploads, new_run, accounts, second_factor, errors)
    for tour in tours:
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


def signed_in_again(world, name):
    """Some pages ask for the password a second time."""
    client = world.client(name)
    client.post(reverse("account_reauthenticate"), {"password": build.PASSWORD})
    return client


def url_map(gallery, world):
    clients = {name: signed_in_again(world, name) for name in ["visitor", "owner", *STAFF]}
    for page in pages_of(world):
        if page.who and not page.is_api and page.status != 405:
            response = gallery.visit(clients[page.opener], page.url)
            assert response.status_code == 200, page.url
            assert page.status == 302 or not response.redirect_chain, page.url
    for name in ["owner", *sorted(STAFF)]:
        gallery.visit(clients[name], "/admin/" if name in STAFF else "/")
    gallery.visit(clients["owner"], reverse("api_tokens"), {"name": "Accounts system"})


def estimate(gallery, world):
    qualifying = {"meter": "no", "suppliers": "yes", "boundary": "HV", "area": 22}
    metered = {"meter": "yes", "suppliers": "some", "sharing": "difference"}
    for answers in (qualifying | {"domestic-aggregated": 9}, metered):
        client, url = Client(), reverse("public:estimate")
        for name, answer in answers.items():
            url = gallery.visit(client, url, {name: answer}).redirect_chain[-1][0]


def new_network(gallery, world):
    newcomer, agent = Client(), world.client("rival")
    newcomer.force_login(build.user())
    gallery.visit(newcomer, "/")
    build.operator(world.people["rival"])
    for url in ("/", reverse("operators:list"), reverse("networks:start")):
        gallery.visit(agent, url)
    for question in ABOUT_A_NETWORK:
        gallery.visit(agent, reverse("networks:ask", args=[question.slug]))
    empty = build.network(world.operator, supplies=[])
    owner = world.client("owner")
    gallery.visit(owner, reverse("networks:claim", args=[empty.pk]), {})
    for route in ("uploads:mpans", "uploads:usage", "networks:evidence", "metering:coverage"):
        gallery.visit(owner, reverse(route, args=[empty.pk]))


def bad_uploads(gallery, world):
    """One that is refused, and one that raises a question."""
    url = reverse("uploads:mpans", args=[world.network.pk])
    for pasted in ("2299990006006\n2299990006015", "2299990006005"):
        gallery.visit(world.client("owner"), url, {"pasted": pasted})


def new_run(gallery, world):
    pay.payable_claim()
    build.work()
    for name in ("due", "prepare"):
        gallery.visit(world.client("finance"), reverse(f"admin:payments_paymentrun_{name}"))


def accounts(gallery, world):
    def follow_email(client):
        build.work()
        gallery.visit(client, re.search(r"/accounts/\S+", mail.outbox[-1].body)[0])

    client, email = Client(), "new@example.com"
    gallery.visit(client, reverse("account_signup"), {"email": email, "password1": build.PASSWORD})
    follow_email(client)
    gallery.visit(client, reverse("account_reset_password"), {"email": email})
    follow_email(client)
    gallery.visit(client, reverse("account_login"), {"login": email, "password": "wrong"})
    client.force_login(build.user(email=world.invitation.email))
    gallery.visit(client, reverse("operators:accept", args=[world.invitation_token]))
    gallery.visit(client, reverse("operators:accept", args=["expired"]))


def second_factor(gallery, world):
    client, enrol = signed_in_again(world, "auditor"), reverse("mfa_activate_totp")
    secret = gallery.visit(client, enrol).context["form"].secret
    code = format_hotp_value(hotp_value(secret, int(time.time()) // 30))
    assert gallery.visit(client, enrol, {"code": code}).redirect_chain
    for route in ("index", "reauthenticate", "deactivate_totp", "generate_recovery_codes"):
        gallery.visit(client, reverse(f"mfa_{route}"))
    details = {"login": world.people["auditor"].email, "password": build.PASSWORD}
    gallery.visit(Client(), reverse("account_login"), details)


def errors(gallery, world):
    def keep(status, response):
        assert response.status_code == status
        gallery.keep(f"error {status}", response)

    keep(400, Client().post(reverse("account_login"), "?", content_type="multipart/form-data"))
    keep(403, world.client("finance").get(reverse("admin:portal_job_changelist")))
    keep(403, Client(enforce_csrf_checks=True).post(reverse("account_login")))
    keep(404, Client().get("/nowhere/"))
    with mock.patch("portal.security.ratelimit.count_attempt", side_effect=TooManyAttempts(5)):
        keep(429, world.client("owner").post(reverse("operators:bank", args=[world.operator.pk])))
    with mock.patch("rebates.web.public.tables.render", side_effect=RuntimeError):
        keep(500, Client(raise_request_exception=False).get(reverse("public:tables")))

import logging
from collections import defaultdict
from datetime import UTC, datetime

import pytest
import time_machine
from django.core import mail
from django.db import transaction
from django.template.loader import render_to_string
from django.urls import reverse

from tests.routes import pages_of
from tests.security.probing import Html, api_form, attempt, dress, is_html
from tests.world import World

PDF_WRITERS = ["claims.statements.documents", "payments.remittances", "payments.report_files"]


@pytest.fixture(scope="package")
def built_world(django_db_setup, django_db_blocker):
    """Built once, with hostile text wherever a person can type. Its PDFs are left as their HTML."""
    with (
        django_db_blocker.unblock(),
        time_machine.travel(datetime(2026, 12, 21, 10, tzinfo=UTC)),
        pytest.MonkeyPatch.context() as patch,
        transaction.atomic(),
    ):
        for module in PDF_WRITERS:
            patch.setattr(f"rebates.{module}.render_pdf", lambda *a: render_to_string(*a).encode())
        # Each refusal would be logged with its traceback, which takes longer than refusing.
        for logger in ("django.request", "django.security.DisallowedModelAdminLookup"):
            patch.setattr(logging.getLogger(logger), "disabled", True)
        mail.outbox = []
        world = World(dress)
        world.emails = list(mail.outbox)
        world.clients = {name: world.client(name) for name in ["visitor", *world.people]}
        world.clients["owner"].get(reverse("networks:start"))
        _open_every_page(world)
        yield world
        transaction.set_rollback(True)


def _open_every_page(world):
    """Keep what each page gives its rightful opener, and the forms that post to each address."""
    world.pages, world.opened, world.html, world.forms = pages_of(world), {}, {}, defaultdict(list)
    for page in (page for page in world.pages if page.who):
        response = world.opened[page] = attempt(world.clients[page.opener], "GET", page.url)
        response.templates, response.context = [], None
        if page.is_api:
            world.forms[page.url].append(api_form(world, page))
        elif is_html(response):
            html = world.html[page] = Html(response.body.decode(), page.url)
            for form in html.forms:
                if form.method == "POST" and form.data.keys() not in (
                    known.data.keys() for known in world.forms[form.action]
                ):
                    world.forms[form.action].append(form)


@pytest.fixture
def world(built_world, db):
    return built_world

"""Pages that keep their totals and checks say just what they would if they worked them out anew."""

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from portal.models import Role
from rebates.claims.conversation import send_message
from rebates.networks.supplies import listed_supplies
from rebates.review.decisions import ask_for_more
from tariffs.reference import load_estimates
from tests import build, pay
from tests.desk import Desk, relist, words
from tests.reviewing import registered

pytestmark = [pytest.mark.postgresql, pytest.mark.django_db(transaction=True)]
SECOND_PERSON = "second person"


def test_each_change_shows_at_once(settings, monkeypatch):
    settings.DEMO = True  # Later years have only estimates.
    monkeypatch.setattr("rebates.payments.remittances.render_pdf", lambda *arguments: b"%PDF-")
    standing = pay.payable_claim(homes=2)
    operator, owner = standing.network.operator, build.owner(standing)
    new = build.submitted_claim(run_by=operator)
    staff, home = Desk(build.staff(Role.REVIEWER, Role.FINANCE)), Client()
    home.force_login(owner)
    pages = {
        "home": (home, reverse("home")),
        "desk": (staff.client, reverse("admin:index")),
        "review": (staff.client, reverse("admin:claims_claim_change", args=[new.pk])),
        "years": (staff.client, reverse("admin:claims_claimyear_changelist")),
    }

    def read():
        with CaptureQueriesContext(connection) as queries:
            text = {name: words(client.get(url)) for name, (client, url) in pages.items()}
        return text, len(queries)

    def add_a_year():
        load_estimates(22, up_to_year=2023)
        build.work()

    both = listed_supplies(standing.network)
    changes = [
        (pay.paid_run, {"home", "desk"}),
        (add_a_year, set(pages)),
        (lambda: registered([*both, *listed_supplies(new.network)]), {"review", "years"}),
        (lambda: relist(standing, both[:1]), {"home", "desk", "years"}),
        (lambda: build.submitted_claim(supplies=listed_supplies(new.network)), {"review"}),
        (lambda: send_message(claim=standing, author=owner, text="When?"), {"desk"}),
        (lambda: ask_for_more(claim=new, reviewer=staff.user, question="Plan?"), {"home"}),
    ]
    before, _ = read()
    for step, (change, affected) in enumerate(changes):
        change()
        after, _ = read()
        kept, queries = read()
        with transaction.atomic():  # Nothing is cached in one.
            afresh, all_queries = read()

        assert after == kept == afresh, step
        assert affected <= {name for name in pages if after[name] != before[name]}, step
        assert queries < all_queries
        before = after


def test_only_the_reviewer_who_loaded_the_records_is_asked_for_a_second_person(settings):
    loader, colleague = Desk(build.staff(Role.REVIEWER)), Desk(build.staff(Role.REVIEWER))
    homes = registered(build.homes(2), by=loader.user)
    standing = build.approved_claim(supplies=homes)
    new = build.submitted_claim(supplies=registered(build.homes(), by=loader.user))
    settings.DEMO = settings.STRICT_CONTROLS = True
    load_estimates(22, up_to_year=2023)
    build.work()

    for page in (["claims_claim_change", new.pk], ["claims_claimyear_changelist"]):
        asked = [SECOND_PERSON in desk.read(*page) for desk in (loader, colleague, loader)]
        assert asked == [True, False, True]
    assert standing.reference in colleague.read("claims_claimyear_changelist")

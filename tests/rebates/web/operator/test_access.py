"""Each page as its operator, another operator, a visitor and staff."""

import pytest
from django.core.files.base import ContentFile
from django.urls import reverse

from portal.models import Event, Role
from rebates.claims.conversation import send_message
from rebates.operators.colleagues import invite_colleague
from rebates.web.operator import urls
from tests import build

ROUTES = {
    "operators": urls.operator_routes,
    "networks": urls.network_routes,
    "claims": urls.claim_routes,
}
FILES = ("networks:evidence_file", "networks:evidence_picture", "claims:attachment")


@pytest.fixture
def pages(operator, network):
    """The address of every route that names one of the operator's records."""
    claim, owner = build.submitted_claim(network), build.owner(operator)
    attachment = ContentFile(build.PDF, "letter.pdf")
    records = {
        "operators": operator,
        "networks": network,
        "claims": claim,
        "cancel_invitation": invite_colleague(operator=operator, user=owner, email="a@example.com"),
        "remove_colleague": operator.memberships.get(),
        "evidence_file": network.evidence.get(),
        "evidence_picture": network.evidence.get(),
        "change_access": operator.memberships.get(),
        "remove_evidence": network.evidence.get(),
        "attachment": send_message(claim=claim, author=owner, text="Hello", attachment=attachment),
        "confirm": claim.years.first(),
    }
    return {
        f"{space}:{route.name}": reverse(
            f"{space}:{route.name}",
            args=[records.get(route.name, records[space]).pk, "site"][
                : len(route.pattern.converters)
            ],
        )
        for space, routes in ROUTES.items()
        for route in routes
        if "pk" in route.pattern.converters
    }


def test_the_operator_reaches_each_of_its_pages(client, pages):
    only_posted = {"operators:cancel_invitation", "networks:claim", "networks:remove_evidence"}
    statuses = {name: client.get(url, follow=True).status_code for name, url in pages.items()}
    assert statuses == {name: 405 if name in only_posted else 200 for name in pages}


def test_another_operator_finds_none_of_them_and_changes_nothing(client, pages):
    client.force_login(build.owner(build.operator()))
    events = Event.objects.count()
    for name, url in pages.items():
        statuses = {client.get(url).status_code, client.post(url).status_code}
        assert statuses - {405} == {404}, name
    assert Event.objects.count() == events


def test_a_visitor_is_sent_to_sign_in(client, pages):
    client.logout()
    for url in [*pages.values(), reverse("networks:start"), reverse("operators:register")]:
        assert client.get(url).url == f"{reverse('account_login')}?next={url}"


def test_staff_are_sent_to_the_admin(client, pages, reviewer):
    client.force_login(reviewer)
    for name, url in (pages | {"home": "/"}).items():
        if name not in FILES:
            assert client.get(url).url == reverse("admin:index"), name


def test_only_the_areas_reviewers_and_auditors_share_the_operators_files(client, pages):
    for role, area, status in [
        (Role.REVIEWER, 22, 200),
        (Role.AUDITOR, 22, 200),
        (Role.REVIEWER, 10, 404),
        (Role.FINANCE, 22, 404),
    ]:
        client.force_login(build.staff(role, areas=[area]))
        assert [client.get(pages[name]).status_code for name in FILES] == [status] * len(FILES)


def test_files_download_unless_asked_for_in_place(client, pages):
    for name in ("networks:evidence_file", "claims:attachment"):
        assert client.get(pages[name])["Content-Disposition"].startswith("attachment")
        shown = client.get(f"{pages[name]}?in_place")
        assert shown["Content-Disposition"].startswith("inline")
        assert shown.getvalue() == build.PDF

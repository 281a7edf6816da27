"""Every route, tried by everyone. tests/routes/ says who should get what."""

import re

import pytest
from django.test import Client
from django.urls import reverse

from portal.security.second_factor import OPEN_ROUTES
from tests.routes import PAGES, routes_in
from tests.routes.page import ANYONE
from tests.security.probing import Form, attempt, changing_methods, text_of
from tests.world import SECRET

# Django gives each model in the admin these. They stay shut, unless the table opens one.
RAW_ADMIN = re.compile(r"admin:(\w+_(add|delete|history)|<path:object_id>/|\(\?P<url>\.\*\)\$)")
ROUTES = dict(routes_in())
pytestmark = pytest.mark.access_walk


def is_refusal(response):
    """An error, an empty list, or being sent home or to sign in."""
    if response.status_code == 200:
        return response.body.startswith(b'{"count":0,')
    if response.status_code == 302:
        sent_to = response["Location"].partition("?")[0]
        return sent_to in map(reverse, ["home", "account_login", "admin:login", "admin:index"])
    return response.status_code in (401, 403, 404, 405)


def leaks(world, response):
    text = text_of(response)
    return [secret for secret in world.secrets if secret in text]


def changes(world, page):
    """Each changing request that the page offers, filled in as its rightful user would."""
    for method in changing_methods(page, ROUTES[page.route]):
        for form in world.forms.get(page.url) or [Form(page.url, "POST")]:
            yield method, page.url, form.filled()


def test_every_route_has_an_audience():
    listed = {page.route for page in PAGES}
    missing = [name for name in ROUTES.keys() - listed if not RAW_ADMIN.fullmatch(name)]
    assert not missing, (
        f"Add {sorted(missing)} to tests/routes/, saying who may open each and with which "
        "arguments. If one needs a new kind of record, make that in tests/world.py."
    )


def test_the_rightful_people_get_each_page(world):
    wrong = []
    for page, first in world.opened.items():
        # Opening a page is slow, so pages that are not about a record are opened only once.
        others = page.who - {page.opener, "administrator"} if page.is_about_a_record else ()
        answers = {name: attempt(world.clients[name], "GET", page.url) for name in others}
        wrong += [
            f"{name} got {response.status_code} from {page.url}"
            for name, response in (answers | {page.opener: first}).items()
            if response.status_code != page.status
        ]
    assert wrong == []


def test_the_secrets_that_the_walk_looks_for_do_show_to_the_rightful(world):
    shown = {page.route: leaks(world, response) for page, response in world.opened.items()}
    assert {secret for found in shown.values() for secret in found} == set(world.secrets)
    for route in ("admin:claims_claim_changelist", "api:network-list", "statements:spreadsheet"):
        assert SECRET in shown[route]


def test_strangers_are_refused_learn_nothing_and_change_nothing(world):
    wrong = []
    for page in world.pages:
        for name in page.strangers:
            for request in [("GET", page.url), *changes(world, page)]:
                if request[0] == "DELETE" and not page.is_api and name not in ("rival", "outsider"):
                    continue
                response = attempt(world.clients[name], *request)
                found = [] if name == "owner" or not page.who else leaks(world, response)
                if not is_refusal(response) or found or response.written:
                    wrong.append(
                        f"{name}: {request[0]} {page.url} gave {response.status_code}, "
                        f"showed {found} and wrote {response.written}"
                    )
    assert wrong == []


def test_shared_pages_hold_only_ones_own_records(world):
    wrong = []
    for page in world.pages:
        visitors = {"visitor"} if page.who == ANYONE else set()
        for name in page.neighbours | visitors:
            requests = [("GET", page.url), *(changes(world, page) if page.changers else ())]
            for request in requests:
                response = attempt(world.clients[name], *request)
                is_invitation = page.route == "operators:accept"  # It names the operator.
                found = [] if is_invitation else leaks(world, response)
                may_write = page.is_personal or "Content-Disposition" in response
                if response.status_code >= 500 or found or (response.written and not may_write):
                    wrong.append(
                        f"{name}: {request[0]} {page.url} gave {response.status_code}, "
                        f"showed {found} and wrote {response.written}"
                    )
    assert wrong == []


def test_the_apis_lists_hold_only_ones_own_rows(world):
    """Some rows are all figures, with no secret word to look for."""
    for page in (page for page in world.pages if page.route.endswith("-list")):
        owners = {row["id"] for row in world.opened[page].json()["results"]}
        assert owners, page.url
        for name in page.neighbours:
            rows = attempt(world.clients[name], "GET", page.url).json()["results"]
            assert owners.isdisjoint(row["id"] for row in rows), (name, page.url)


def test_those_who_may_only_read_change_nothing(world):
    wrong = [
        f"{name}: {request[0]} {page.url} wrote {response.written}"
        for page in world.pages
        if page.changers or page.is_api
        for name in page.who - page.changers - {"visitor"}
        for request in changes(world, page)
        if (response := attempt(world.clients[name], *request)).written
        or response.status_code >= 500
    ]
    assert wrong == []


@pytest.mark.parametrize(
    "route",
    [
        "claims:confirm_several",
        "admin:claims_claimyear_approve",
        "admin:claims_claim_approve",
        "admin:operators_bankaccount_change",
        "api:network-list",
        "api:claim-list",
        "api:message-list",
        "api:mpan-list",
        "api:evidence-list",
        "api:upload-list",
    ],
)
def test_the_requests_that_others_tried_in_vain_work_for_the_rightful(world, route):
    page = next(page for page in world.pages if page.route == route)
    assert attempt(world.clients[page.opener], *next(changes(world, page))).written


def test_opening_a_page_changes_nothing_though_a_download_may_be_logged(world):
    changed = {
        page.url: response.written
        for page, response in world.opened.items()
        if response.written and "Content-Disposition" not in response
    }
    assert changed == {}


def test_the_admins_raw_forms_are_shut_even_to_an_administrator(world):
    listed, administrator = {page.route for page in PAGES}, world.clients["administrator"]
    records = {page.route: page.url for page in world.pages}
    for name in (name for name in ROUTES.keys() - listed if name.count("_") > 1):
        model, _, action = name.rpartition("_")
        change_url = records.get(f"{model}_change")
        url = reverse(name) if action == "add" else change_url.replace("/change/", f"/{action}/")
        for method in ("GET", "POST"):
            response = attempt(administrator, method, url, {"post": "yes"})
            assert (response.status_code, response.written) in [(403, set()), (404, set())], url


def test_an_admin_list_can_be_narrowed_only_by_the_filters_that_it_offers(world):
    def status(model, query):
        url = f"{reverse(f'admin:{model}_changelist')}?{query}"
        return attempt(world.clients["administrator"], "GET", url).status_code

    assert status("portal_user", "password__startswith=md5") == 400
    assert status("payments_ledgerentry", f"operator={world.operator.pk}") == 200
    for page in (page for page in world.html if page.route.endswith("_changelist")):
        links = (attrs.get("href", "") for tag, attrs in world.html[page].tags if tag == "a")
        queries = {re.sub("=[^&]*", "", link): link for link in links if link.startswith("?")}
        for query in queries.values():
            response = attempt(world.clients[page.opener], "GET", page.url + query)
            assert response.status_code == 200, page.url + query


def test_staff_who_have_no_second_factor_reach_nothing(world, settings):
    settings.STAFF_NEED_SECOND_FACTOR = True
    client, enrol = world.clients["administrator"], reverse("mfa_activate_totp")
    program = Client(headers={"Authorization": f"Bearer {world.tokens['administrator']}"})
    for page in (page for page in world.pages if page.route not in OPEN_ROUTES):
        for method in ("GET", "POST"):
            assert attempt(client, method, page.url).get("Location", "").startswith(enrol), page.url
        if page.is_api:
            assert attempt(program, "GET", page.url).status_code == 401, page.url


def test_a_session_is_no_use_in_the_api_nor_a_token_on_the_site(world):
    browser = Client()
    browser.force_login(world.owner)
    program = Client(headers={"Authorization": f"Bearer {world.tokens['owner']}"})
    for page in (page for page in world.pages if page.who != ANYONE):
        assert is_refusal(attempt(browser if page.is_api else program, "GET", page.url)), page.url


def test_only_the_api_does_without_a_csrf_token():
    exempt = [name for name, route in ROUTES.items() if hasattr(route.callback, "csrf_exempt")]
    assert [name for name in exempt if not name.startswith(("api:", "api_schema"))] == []


def test_every_answer_carries_a_policy_that_forbids_inline_code(world):
    for page, response in world.opened.items():
        policy = response["Content-Security-Policy"]
        assert re.search(r"default-src '(self|none)'(;|$)", policy), page.url
        assert "unsafe" not in policy, page.url
        assert response["X-Content-Type-Options"] == "nosniff", page.url
    assert {
        page.url: html.inline_code for page, html in world.html.items() if html.inline_code
    } == {}


def test_no_cache_may_keep_an_answer_that_holds_a_secret(world):
    kept = [
        page.url
        for page, response in world.opened.items()
        if leaks(world, response) and "no-store" not in response.get("Cache-Control", "")
    ]
    assert kept == []

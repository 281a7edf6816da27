from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from rebates.claims.models import Claim
from rebates.networks.models import Network
from rebates.review import decisions
from tests import build, portfolios
from tests.reading import words


def listed(client, **query):
    return [network.name for network in client.get("/", query).context["page"]]


def test_a_visitor_gets_the_start_page(db, client):
    assert "Claim a rebate for your private electricity network" in words(client.get("/"))


def test_a_new_user_is_asked_to_register_an_organisation(db, client):
    client.force_login(build.user())
    assert "Register your organisation" in words(client.get("/"))


def test_what_is_due_is_the_users_own_approved_rebates(network, client):
    build.approved_claim(network)
    build.approved_claim()
    page = words(client.get("/"))
    assert "Due to you £42.44" in page
    assert "Paid so far £0.00" in page
    assert "Nothing needs doing" in page


def test_next_steps_put_a_reviewers_question_first(operator, client, reviewer):
    build.network(operator, name="Unclaimed")
    build.network(operator, name="Shared", arrangement="shared")
    build.draft_claim(run_by=operator, name="Drafted")
    queried = build.submitted_claim(run_by=operator, name="Queried")
    decisions.ask_for_more(claim=queried, reviewer=reviewer, question="Why?")
    assert [step.text for step in client.get("/").context["steps"]] == [
        "Answer our question about Queried",
        "Finish your claim for Drafted",
        "Start a claim for Unclaimed",
    ]


def test_nobody_is_asked_to_claim_for_a_distributors_wires(operator, client):
    build.network(operator, wires_owner="distributor")
    assert "Nothing needs doing" in words(client.get("/"))


def test_a_read_only_colleague_is_given_nothing_to_do(operator, network, client):
    build.draft_claim(network)
    accountant = build.user()
    operator.memberships.create(user=accountant, role="viewer")
    client.force_login(accountant)
    assert "Nothing needs doing" in words(client.get("/"))


def test_a_portfolios_drafts_and_bank_details_are_one_step(db, client):
    portfolio = portfolios.drafted(build.user(), portfolios.spreadsheet(2, 2, 1))
    client.force_login(portfolio.agent)
    [step] = client.get("/").context["steps"]
    assert step.text == "Finish your portfolio's 4 draft claims"
    assert step.url == portfolio.get_absolute_url()


def test_search_finds_only_the_users_networks(operator, network, client):
    claim = build.submitted_claim(run_by=operator, name="North Dock", postcode="EX9 9ZZ")
    stranger = build.network(name="North Dock too")
    mpan = claim.network.supplies.get().mpan
    for text in ("north", "ex99zz", "EX9", claim.reference.lower(), f"{mpan[:2]} {mpan[2:]}"):
        assert listed(client, q=text) == ["North Dock"], text
    assert listed(client, q=stranger.supplies.get().mpan) == []
    assert listed(client, show="unclaimed") == [network.name]


@pytest.mark.parametrize("query", [{"q": "a\x00"}, {"show": "x"}, {"page": "x"}, {"q": "%_\\"}])
def test_a_nonsense_search_still_gives_a_page(network, client, query):
    assert client.get("/", query).status_code == 200


def test_an_agent_with_500_networks_costs_no_more_queries_than_with_two(operator, network, client):
    second = build.operator(build.owner(operator))
    build.network(second, name="Only one")
    with CaptureQueriesContext(connection) as few:
        client.get("/")
    queries = len(few)
    details = {"area": 22, "boundary": "LV", "arrangement": "fully_settled"}
    added = Network.objects.bulk_create(
        Network(operator=operator, name=f"Site {n}", fully_settled_from=date(2020, 1, 1), **details)
        for n in range(498)
    )
    Claim.objects.bulk_create(Claim(network=each) for each in added)
    with CaptureQueriesContext(connection) as many:
        page = words(client.get("/"))
    assert len(many) == queries
    assert "Showing 1 to 25 of 500" in page
    assert "Finish your claims for 498 networks" in page
    assert listed(client, operator=second.pk) == ["Only one"]

from datetime import UTC, date, datetime

import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from rebates.claims.annual import monthly_round
from rebates.claims.models import ClaimYear
from rebates.networks.mpans import invented_mpan
from rebates.operators.models import BankAccount
from rebates.portfolios.answers import BlockAnswers
from rebates.portfolios.models import Portfolio
from tariffs.reference import load_reference
from tests import build, portfolios

ANSWERS = {"wires_owner": "operator", "boundary": "unsure", "since": "before", "use": "home"}


@pytest.fixture
def agent(db, client):
    user = build.user()
    client.force_login(user)
    return user


def url(name, portfolio):
    return reverse(f"portfolios:{name}", args=[portfolio.pk])


def upload(client, content):
    data = portfolios.AGENT | ANSWERS | {"file": ContentFile(content, "blocks.csv")}
    return client.post(reverse("portfolios:new"), data, follow=True)


def press(client, page, action, **data):
    data |= {"action": action, "step": page.context["upload"].step}
    return client.post(page.request["PATH_INFO"], data, follow=True)


def as_shown(form):
    return {field.name: field.value() for field in form if field.value()}


def test_one_typo_is_mended_on_the_page_and_the_portfolio_goes_on(client, agent):
    right = invented_mpan(22, 500_102)
    refused = upload(client, portfolios.spreadsheet().replace(right.encode(), b"229999"))
    assert "Flat 2: row 3" in refused.text
    retyped = next(iter(refused.context["corrections"].fields))
    saved = press(client, press(client, refused, "reread", **{retyped: right}), "confirm")
    portfolio = Portfolio.objects.get()
    assert saved.request["PATH_INFO"] == url("blocks", portfolio)
    assert portfolio.claims.filter(network__supplies__mpan=right).count() == 1


def test_a_second_try_does_not_ask_again(client, agent):
    upload(client, b"MPAN\n")
    form = client.get(reverse("portfolios:new")).context["form"]
    assert as_shown(form).items() >= ANSWERS.items()
    assert form["agent_name"].value() == portfolios.AGENT["agent_name"]


def test_exceptions_are_saved_together_or_not_at_all(client, agent):
    portfolio = portfolios.drafted(agent)
    first, second, *_ = portfolio.claims.order_by("pk")
    data = as_shown(client.get(url("blocks", portfolio)).context["form"])
    data |= {f"boundary_{first.pk}": "LV", f"remove_{second.pk}": "on"}
    page = client.post(url("blocks", portfolio), data | {f"since_{first.pk}": "soon"})
    assert "is not a date" in page.text
    assert portfolio.claims.count() == 4

    client.post(url("blocks", portfolio), data | {f"since_{first.pk}": "1/6/2023"})
    answers = [BlockAnswers.of(claim.network) for claim in portfolio.claims.order_by("pk")]
    assert answers == [BlockAnswers("operator", "LV", date(2023, 6, 1)), *[portfolios.HV] * 2]
    assert "Court 1 earns nothing before 1 June 2023" in client.get(url("send", portfolio)).text


def test_clients_accounts_take_one_password_and_may_be_left_for_later(client, agent):
    portfolio = portfolios.drafted(agent, portfolios.spreadsheet(3, 1))
    first, second, third = (each.operator for each in portfolio.clients.all())
    data = {f"{k}_{o.pk}": v for o in (first, second) for k, v in portfolios.ACCOUNT.items()}
    right, bank = data | {"password": build.PASSWORD}, url("bank", portfolio)
    assert "Enter your password" in client.post(bank, data).text
    assert "not your password" in client.post(bank, data | {"password": "wrong"}).text
    half = client.post(bank, right | {f"sort_code_{third.pk}": "000001"})
    assert f"{third}: Enter the account number" in half.text
    mistyped = client.post(bank, right | {f"sort_code_{second.pk}": "1"})
    assert f"{second}: Enter a sort code of 6 digits" in mistyped.text
    assert not BankAccount.objects.exists()

    assert client.post(bank, right).url == url("send", portfolio)
    assert [bool(each.bank_account) for each in (first, second, third)] == [True, True, False]
    client.post(bank, right | {f"account_number_{first.pk}": "99999999"})
    assert first.bank_account.account_number == portfolios.ACCOUNT["account_number"]


def test_nothing_is_declared_that_the_page_did_not_show(client, agent):
    portfolio = portfolios.complete(portfolios.drafted(agent))
    ready = client.get(url("send", portfolio)).context["ready"]
    page = client.post(url("send", portfolio), {"ready": ready.rpartition(",")[0]})
    assert "changed after you opened this" in page.text
    page = client.post(url("send", portfolio), {"ready": ready}, follow=True)
    assert "We have 4 claims to review" in page.text


def test_a_colleague_sees_and_sends_the_blocks_of_the_clients_that_they_share(client, agent):
    portfolio = portfolios.complete(portfolios.drafted(agent))
    shared, other = (each.operator for each in portfolio.clients.all())
    colleague = shared.memberships.create(user=build.user(), role="agent").user
    client.force_login(colleague)

    assert "2 drafts to send" in client.get(reverse("portfolios:list")).text
    assert other.name not in client.get(url("detail", portfolio)).text
    ready = client.get(url("send", portfolio)).context["ready"]
    client.post(url("send", portfolio), {"ready": ready})
    assert {claim.network.operator for claim in portfolio.claims.exclude(status="draft")} == {
        shared
    }


@pytest.mark.parametrize(
    ("makers_role", "role", "status"),
    [("agent", "owner", 404), ("agent", "viewer", 404), ("owner", "owner", 200)],
)
def test_a_client_is_not_its_agents_colleague(client, agent, makers_role, role, status):
    portfolio = portfolios.drafted(agent, portfolios.spreadsheet(1, 1, 1))
    agent.memberships.update(role=makers_role)
    operator = portfolio.clients.get().operator
    client.force_login(operator.memberships.create(user=build.user(), role=role).user)
    assert client.get(url("detail", portfolio)).status_code == status


@pytest.mark.parametrize("name", ["detail", "blocks", "evidence", "authority", "send"])
def test_more_blocks_take_no_more_queries(client, agent, name):
    def queries(portfolio):
        client.force_login(portfolio.agent)
        client.get(url(name, portfolio))
        with CaptureQueriesContext(connection) as made:
            assert client.get(url(name, portfolio)).status_code == 200
        return len(made)

    small = portfolios.drafted(agent, portfolios.spreadsheet(1, 1, 1))
    assert queries(portfolios.drafted(build.user(), portfolios.spreadsheet(2, 2, 1))) == queries(
        small
    )


def test_every_clients_year_is_confirmed_on_one_page_but_not_by_a_reader(client, agent, clock):
    clock.move_to(datetime(2023, 1, 10, tzinfo=UTC))
    load_reference(22)
    portfolio = portfolios.complete(portfolios.drafted(agent, portfolios.spreadsheet(3, 1, 1)))
    claims = portfolios.send(portfolio).claims
    build.work()
    for claim in claims:
        build.approve(claim)
    clock.move_to(datetime(2023, 4, 10, tzinfo=UTC))
    monthly_round()
    build.work()
    agent.memberships.filter(operator=claims[2].network.operator).update(role="viewer")
    client.force_login(agent)

    page = client.get(reverse("claims:confirm_several"))
    shown = [row["year"] for row in page.context["rows"]]
    assert [row.claim for row in shown] == claims[:2]
    client.post(reverse("claims:confirm_several"), {"years": [row.pk for row in shown]})
    assert [row.claim for row in ClaimYear.objects.to_confirm()] == claims[2:]

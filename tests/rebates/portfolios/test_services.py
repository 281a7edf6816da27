from datetime import date
from decimal import Decimal

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile

from portal import audit
from portal.errors import Refused
from rebates.claims.models import Claim
from rebates.claims.workflow import withdraw_claim
from rebates.networks.models import Evidence, Network
from rebates.networks.registration import save_extract
from rebates.operators.models import Operator
from rebates.portfolios import services
from rebates.portfolios.answers import BlockAnswers
from rebates.portfolios.evidence import add_portfolio_evidence
from rebates.portfolios.export import export_tables
from rebates.portfolios.progress import Progress
from rebates.uploads.services import confirm_upload
from tariffs.method.supplies import Supply
from tariffs.reference import load_reference
from tests import build, portfolios
from tests.tables import zipped


@pytest.fixture
def agent(db):
    return build.user()


def test_one_preview_makes_every_organisation_network_and_draft_once(agent):
    portfolio = portfolios.started(agent, answers=BlockAnswers("operator", "unsure"))
    assert [figure for _, figure in portfolio.upload.report.sections[0].facts] == ["2", "4", "8"]
    assert not Operator.objects.exists()
    for _ in range(2):
        confirm_upload(upload=portfolio.upload, user=agent)
    assert [(m.role, m.operator.networks.count()) for m in agent.memberships.all()] == [
        ("agent", 2)
    ] * 2
    assert [claim.status for claim in portfolio.claims] == ["draft"] * 4
    network = Network.objects.get(name="Sample Court 3")
    assert (network.operator.name, network.postcode) == ("Example Freehold 2 Ltd", "EX2 2BB")
    assert (network.boundary, network.is_boundary_unsure) == ("LV", True)
    assert list(network.supplies.values_list("label", "tariff")) == [
        (f"Flat {number}", "Domestic Aggregated") for number in (1, 2)
    ]
    logged = audit.history(network, network.claims.get(), viewer=agent).reverse()
    assert [each.action for each in logged] == ["network.added", "network.mpans", "claim.started"]


def test_a_second_spreadsheet_adds_only_what_is_new_and_never_joins_a_strangers_client(agent):
    stranger = build.operator(name="Example Freehold 3 Ltd")
    portfolios.drafted(agent)
    assert "already added every block" in str(portfolios.started(agent).upload.report.problems)
    second = portfolios.drafted(agent, portfolios.spreadsheet(clients=3))
    assert "already added Sample Court 1" in second.upload.report.warnings[0].message
    assert [claim.network.name for claim in second.claims] == ["Sample Court 5", "Sample Court 6"]
    assert not stranger.networks.exists()


def test_exceptions_change_only_their_own_blocks(agent):
    portfolio = portfolios.drafted(agent)
    first, second, third, _ = portfolio.claims.order_by("pk")
    later = BlockAnswers("another", "LV", date(2023, 6, 1))
    answers = {first.pk: later, second.pk: None, third.pk: portfolios.HV}
    assert services.correct_blocks(portfolio=portfolio, user=agent, answers=answers) == 2
    kept = [BlockAnswers.of(claim.network) for claim in portfolio.claims.order_by("pk")]
    assert kept == [later, portfolios.HV, portfolios.HV]
    with pytest.raises(Refused, match="not a draft in this portfolio"):
        services.correct_blocks(portfolio=portfolio, user=agent, answers={second.pk: None})


def test_a_zip_is_shared_out_and_a_bad_or_unnamed_file_stops_nothing(agent):
    portfolio = portfolios.drafted(agent)
    members = {
        "Sample Court 1/plan.pdf": build.PDF,
        "Sample Court 2.pdf": b"not a PDF",
        "Example Freehold 2 authority.pdf": build.PDF + b" ",
        "scan.pdf": build.PDF,
    }
    for _ in range(2):
        files = [ContentFile(zipped(members), "all.zip")]
        result = add_portfolio_evidence(portfolio=portfolio, user=agent, files=files)
    assert (result.unmatched, list(result.refused)) == (
        ["all.zip/scan.pdf"],
        ["all.zip/Sample Court 2.pdf"],
    )
    assert sorted(Evidence.objects.values_list("network__name", "kind")) == [
        ("Sample Court 1", "unsorted"),
        ("Sample Court 3", "authority"),
        ("Sample Court 4", "authority"),
    ]
    assert len(Progress(portfolio, agent).without_evidence) == 3


def test_complete_drafts_go_together_with_one_email_each_and_the_rest_can_follow(agent, reviewer):
    load_reference(22)
    portfolio = portfolios.drafted(agent)
    with pytest.raises(services.NothingToSend, match="authority"):
        portfolios.send(portfolio)
    portfolios.complete(portfolio)
    lacking = portfolio.claims.latest("pk")
    lacking.network.evidence.all().delete()
    build.work()
    mail.outbox.clear()

    sent, again = portfolios.send(portfolio), portfolios.send(portfolio)
    build.work()
    assert (len(sent.claims), sent.left, again.claims) == (3, {lacking: "It needs evidence."}, [])
    assert sorted(message.to[0] for message in mail.outbox) == sorted([agent.email, reviewer.email])
    assert sent.claims[0].years.get(year=2022).current.total == 2 * build.HOME_REBATE

    files = [ContentFile(portfolios.evidence_zip([4]), "more.zip")]
    add_portfolio_evidence(portfolio=portfolio, user=agent, files=files)
    assert portfolios.send(portfolio).claims == [lacking]


def test_an_agent_that_its_client_has_removed_can_no_longer_see_or_send_its_blocks(agent):
    portfolio = portfolios.complete(portfolios.drafted(agent))
    former = portfolio.clients.first().operator
    former.memberships.all().delete()
    assert len(portfolios.send(portfolio).claims) == 2
    assert not Claim.objects.filter(network__operator=former).exclude(status="draft").exists()
    assert former.name not in str(export_tables(agent))
    with pytest.raises(PermissionDenied):
        services.give_authority(portfolio=portfolio, user=build.user(), operator_ids=[former.pk])


def test_the_export_gives_no_figures_for_a_withdrawn_claim(agent):
    load_reference(22)
    claim = build.submitted_claim(run_by=build.operator(agent))
    assert claim.years.exists()
    withdraw_claim(claim=claim, user=agent)
    [row] = export_tables(agent)[0].rows
    assert (row[4], set(row[6:])) == ("Withdrawn", {None})


def test_the_export_covers_every_client_and_holds_back_our_records_until_approval(agent, reviewer):
    load_reference(22)
    portfolio = portfolios.complete(portfolios.drafted(agent, portfolios.spreadsheet(2, 1)))
    approved, waiting = portfolios.send(portfolio).claims
    shop = Supply(waiting.network.supplies.first().mpan, tariff="Non-Domestic Aggregated Band 4")
    save_extract(reviewer=reviewer, supplies=[shop])
    build.work()
    build.approve(approved)
    claims, mpans, _ = export_tables(agent)
    two_homes = Decimal("84.88")  # 2 x 42.44
    assert [(row[0], *row[8:10]) for row in claims.rows if row[6] == "2022/23"] == [
        ("Example Freehold 1 Ltd", two_homes, two_homes),
        ("Example Freehold 2 Ltd", None, two_homes),
    ]
    assert [(row[6], row[9]) for row in mpans.rows] == [
        ("Flat 1", build.HOME_REBATE),
        ("Flat 2", build.HOME_REBATE),
    ]

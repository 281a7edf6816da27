from datetime import date, timedelta
from io import StringIO

import pytest
from django.core.files.base import ContentFile
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone

from portal.models import Event, Role, User
from rebates.claims import workflow
from rebates.claims.conversation import send_message
from rebates.networks.evidence import add_evidence, attach_evidence, remove_evidence
from rebates.networks.models import Network
from rebates.networks.services import end_network
from rebates.networks.supplies import listed_supplies
from rebates.payments.holds import place_hold, release_hold
from rebates.payments.models import LedgerEntry
from rebates.privacy.retention import apply_retention
from rebates.review.appeals import lodge_appeal
from rebates.review.notes import add_note
from rebates.review.remedies import DismissAppeal
from rebates.uploads.services import confirm_upload, start_upload
from tests import build, pay, reviewing
from tests.rebates.auditing.tampering import passes
from tests.rebates.privacy.looking import places_holding

PRIVATE = "Private"
SEVEN_YEARS = timedelta(days=7 * 365 + 3)


@pytest.fixture(autouse=True)
def _seven_years(db, settings):
    settings.RETENTION_YEARS = 7


def private_file():
    return ContentFile(build.PDF + PRIVATE.encode(), f"{PRIVATE} letter.pdf")


def close(network):
    end_network(
        network=network,
        user=build.owner(network),
        last_day=date(2023, 3, 31),
        ending=Network.Ending.CLOSED,
    )
    build.work()


def withdrawn_claim(**details):
    claim = build.submitted_claim(**details)
    workflow.withdraw_claim(claim=claim, user=build.owner(claim))
    return claim


@pytest.fixture
def settled_claim():
    """Paid for 2022/23 and then closed, with personal data wherever it can be put."""
    owner = build.user(email=f"{PRIVATE.lower()}@example.com", name=PRIVATE)
    network = build.network(build.operator(owner, contact_name=PRIVATE))
    [home] = listed_supplies(network)
    rows = f"MPAN,Tariff,Tenant\n{home.mpan},{home.tariff},{PRIVATE}\n"
    files = [ContentFile(rows.encode(), f"{PRIVATE}.csv")]
    confirm_upload(
        upload=start_upload(kind="list", user=owner, files=files, network=network), user=owner
    )
    network.supplies.update(label=PRIVATE.lower())
    dropped = add_evidence(network=network, user=owner, upload=private_file())
    remove_evidence(evidence=dropped, user=owner)
    add_evidence(network=network, user=owner, upload=private_file())
    claim = build.approved_claim(network)
    send_message(claim=claim, author=owner, text=PRIVATE, attachment=private_file())
    add_note(claim=claim, reviewer=build.staff(Role.REVIEWER), text=PRIVATE)
    appeal = lodge_appeal(claim=claim, user=owner, grounds=PRIVATE, year=2022)
    reviewing.propose(DismissAppeal(claim.pk, appeal.pk), reason=PRIVATE)
    finance = build.staff(Role.FINANCE)
    place_hold(operator=network.operator, user=finance, reason=PRIVATE)
    release_hold(operator=network.operator, user=finance, reason=PRIVATE)
    build.verify_bank(network.operator)
    pay.send_back(pay.paid_run().payments.get(), PRIVATE)
    if not network.operator.bank_account.verified_at:
        build.verify_bank(network.operator)
    pay.paid_run()
    close(network)
    build.approve(claim)
    build.work()
    return claim


def test_a_claim_long_closed_loses_its_personal_data_and_keeps_its_money(
    settled_claim, clock, client
):
    ledger = list(LedgerEntry.objects.values())
    clock.shift(SEVEN_YEARS - timedelta(days=5))
    assert not any(apply_retention().values())
    assert {"files", "claims.Message", "portal.Event"} <= places_holding(PRIVATE)

    clock.shift(timedelta(days=5))
    output = StringIO()
    call_command("apply_retention", stdout=output)

    assert "1 network, 0 portfolios, 1 organisation, 1 account" in output.getvalue()
    assert places_holding(PRIVATE) == places_holding(f"{PRIVATE.lower()}@") == set()
    assert list(settled_claim.network.supplies.values_list("label", flat=True)) == [""]
    assert list(LedgerEntry.objects.values()) == ledger
    passes()
    assert not any(apply_retention().values())

    client.force_login(build.staff(Role.AUDITOR))
    statement = settled_claim.statements.first()
    for route, record in [
        ("admin:claims_claim_change", settled_claim),
        ("admin:uploads_upload_change", settled_claim.network.uploads.get()),
        ("admin:operators_operator_change", settled_claim.network.operator),
        ("statements:record", settled_claim),
        ("statements:pdf", statement),
    ]:
        assert client.get(reverse(route, args=[record.pk])).status_code == 200, route
    assert client.get(reverse("admin:portal_event_changelist")).status_code == 200


def test_nothing_goes_while_a_claim_is_in_review_standing_or_unpaid(clock):
    build.submitted_claim()
    build.approved_claim()
    unpaid = build.approved_claim()
    close(unpaid.network)
    build.approve(unpaid)
    clock.shift(SEVEN_YEARS)

    assert not any(apply_retention().values())


def test_a_late_message_starts_the_period_again(clock):
    claim = withdrawn_claim()
    clock.shift(timedelta(days=400))
    send_message(claim=claim, author=build.owner(claim), text="About that claim")
    clock.shift(SEVEN_YEARS - timedelta(days=400))

    assert not any(apply_retention().values())


def test_what_an_open_claim_shares_with_a_closed_one_stays(clock):
    closed = withdrawn_claim()
    operator, owner = closed.network.operator, build.owner(closed)
    letter = add_evidence(network=closed.network, user=owner, upload=private_file()).file
    attach_evidence(network=build.submitted_claim(run_by=operator).network, user=owner, file=letter)
    clock.shift(SEVEN_YEARS)

    assert apply_retention() == {"network": 1, "portfolio": 0, "organisation": 0, "account": 0}
    build.work()
    assert not closed.network.evidence.exists()
    assert "files" in places_holding(PRIVATE)
    passes()


def test_an_account_in_use_stays_though_its_organisations_details_go(clock):
    operator = withdrawn_claim().network.operator
    clock.shift(SEVEN_YEARS)
    User.objects.update(last_login=timezone.now())

    assert apply_retention() == {"network": 1, "portfolio": 0, "organisation": 1, "account": 0}
    assert operator.bank_account is None
    assert places_holding("00000011") == set()
    passes()


def test_nothing_goes_unless_a_period_is_set(settings, clock):
    settings.RETENTION_YEARS = None
    build.operator()
    clock.shift(SEVEN_YEARS * 10)
    apply_retention()

    assert not Event.objects.filter(action__contains="removed").exists()
    with pytest.raises(CommandError, match="Set PORTAL_RETENTION_YEARS"):
        call_command("apply_retention")

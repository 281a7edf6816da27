import io
import zipfile
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command

from portal.models import Event, User
from rebates.auditing.claim_record import claim_record
from rebates.claims.models import Claim
from rebates.payments.models import LedgerEntry, PaymentRun
from rebates.portfolios.models import Portfolio
from tests import build


def run(command):
    output = io.StringIO()
    call_command(command, stdout=output)
    return output.getvalue()


def test_the_demo_shows_every_state_verifies_and_is_safe_to_repeat(db, settings):
    settings.STRICT_CONTROLS = True
    sign_ins = run("load_demo")
    events = Event.objects.count()

    assert set(Claim.objects.values_list("status", flat=True)) == set(Claim.Status.values)
    assert LedgerEntry.objects.filter(kind="adjustment").exists()
    assert PaymentRun.objects.get().status == "paid"
    flats, port = (Claim.objects.get(network__name=n) for n in ("Example Court", "Sample Port"))
    assert flats.statements.get().total == Decimal("1131.12")
    assert port.years.get(year=2022).current.total == Decimal("8003.41")
    assert flats.years.get(year=2023).current.is_illustrative
    blocks = Portfolio.objects.get().claims.order_by("pk")
    assert [claim.status for claim in blocks] == ["submitted", "submitted", "draft"]
    assert "No differences" in run("verify")
    assert (run("load_demo"), Event.objects.count()) == (sign_ins, events)

    auditor = User.objects.get(email="auditor@demo.example")
    record = zipfile.ZipFile(claim_record(port, auditor=auditor))
    [readings] = [name for name in record.namelist() if name.endswith("2299990005010-AI.csv")]
    # The sample's first reading, at midnight on 1 April in summer time.
    assert record.read(readings).splitlines()[1] == b"2022-03-31T23:00:00+00:00,14200,no"


def test_the_demo_cannot_be_loaded_in_production(settings):
    settings.PRODUCTION = True

    with pytest.raises(CommandError, match="public password"):
        run("load_demo")


def test_the_demo_cannot_be_loaded_among_real_claims(db):
    build.draft_claim()

    with pytest.raises(CommandError, match="already holds claims"):
        run("load_demo")

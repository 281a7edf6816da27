"""Upgrades and changes of setting: what is recalculated, what it is called, and what is left."""

from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import call_command

from portal.hashing import sha256_of
from portal.models import Event
from rebates.claims import annual
from rebates.claims.calculation.inputs import Inputs
from rebates.claims.calculation.replay import replay
from rebates.claims.models import Calculation
from rebates.review.approval import FiguresChanged
from rebates.review.statements import causes_of_change
from tariffs.method import rebate
from tariffs.method.catalogue import Boundary
from tariffs.method.supplies import Supply
from tariffs.method.version import METHOD_VERSION
from tests import build, records

pytestmark = pytest.mark.usefixtures("db")
USERS_OF_THE_VERSION = [
    "tariffs.method.version",
    *(f"rebates.claims.calculation.{name}" for name in ("figures", "recalculation", "replay")),
    "rebates.claims.calculation.storing",
]


@pytest.fixture
def upgrade(monkeypatch):
    """Install the next version, which keeps no earlier rules, and adds `pounds` to each home."""

    def install(pounds):
        for module in USERS_OF_THE_VERSION:
            monkeypatch.setattr(f"{module}.METHOD_VERSION", METHOD_VERSION + 1)
        to_penny = rebate.to_penny
        monkeypatch.setattr(rebate, "to_penny", lambda amount: to_penny(amount) + pounds)

    return install


def next_night():
    annual.monthly_round()
    build.work()


def verify():
    output = StringIO()
    call_command("verify", stdout=output, stderr=output)
    return output.getvalue()


def test_a_new_version_that_changes_a_figure_is_an_adjustment_with_that_cause(upgrade):
    claim = build.approved_claim()
    build.work()
    upgrade(pounds=1)
    next_night()

    row = records.year(claim)
    assert (row.state, row.difference) == ("ready", 1)
    assert causes_of_change(row) == ["There is a new version of the method of calculation"]
    logged = Event.objects.get(action="basis.changed").summary
    assert f"from version {METHOD_VERSION} to {METHOD_VERSION + 1}" in logged
    assert "against the stored working" in replay(row.statement.calculation).how
    assert "against the stored working" in verify()

    [adjustment] = build.approve(claim)
    assert adjustment.total == build.HOME_REBATE + 1
    assert adjustment.calculation.method_version == METHOD_VERSION + 1


def test_a_new_version_that_changes_nothing_leaves_every_year_alone(upgrade):
    approved, submitted = build.approved_claim(), build.submitted_claim()
    before = Calculation.objects.count()
    upgrade(pounds=0)
    next_night()

    assert Calculation.objects.count() == before
    assert records.year(approved).state == "approved"
    assert "which gives what version" in replay(records.year(approved).current).how
    assert [statement.total for statement in build.approve(submitted)] == [build.HOME_REBATE]


def test_an_earlier_versions_figure_cannot_be_approved_before_it_is_checked(upgrade):
    claim = build.submitted_claim()
    upgrade(pounds=1)

    with pytest.raises(FiguresChanged):
        build.approve(claim)

    build.work()
    assert [statement.total for statement in build.approve(claim)] == [build.HOME_REBATE + 1]


def test_version_1_is_replayed_without_the_hold_on_impossible_readings():
    supply = records.works()
    claim = build.submitted_claim(supplies=[supply])
    records.send(records.steady(supply.mpan, AI=400), claim.network)
    calculation = records.year(claim).current
    assert replay(calculation).working.lines[0].status == "held"

    calculation.method_version = 1
    assert replay(calculation).working.lines[0].status == "calculated"
    assert replay(calculation).how == "by replaying version 1 of the method"


def test_fingerprints_are_the_first_releases_and_ignore_new_fields_at_their_defaults():
    @dataclass(frozen=True)
    class LaterInputs(Inputs):
        losses: Decimal = Decimal(1)

    LaterInputs.__name__ = Inputs.__name__
    supply = Supply("2299990000010", records.JUNE, "Domestic Aggregated", label="Flat 1")
    inputs = Inputs(2022, Boundary.HV, (records.JUNE,), (supply,), value_set_id=1)
    same = {field.name: getattr(inputs, field.name) for field in fields(inputs)}
    june = '{"first":"2022-06-01","last":"2022-06-30"}'
    released = (
        f'{{"year":2022,"boundary":"HV","days":[{june}],"supplies":[{{"mpan":"2299990000010",'
        f'"period":{june},"tariff":"Domestic Aggregated","llfc":"","capacity_kva":null,"site":"",'
        '"is_storage":false}],"waiting_reason":"","value_set_id":1,"bills":[],"reading_blocks":{}}'
    )

    assert inputs.fingerprint == LaterInputs(**same).fingerprint == sha256_of(released)
    assert LaterInputs(**same, losses=Decimal(2)).fingerprint != inputs.fingerprint


@pytest.mark.parametrize(
    ("was", "now", "difference"),
    [
        (date(2022, 4, 1), date(2022, 10, 1), "-21.28"),  # 42.44 x 182 / 365 = 21.16 is left
        (date(2022, 10, 1), date(2022, 4, 1), "21.28"),
        (date(2022, 4, 1), date(2023, 4, 1), "-42.44"),
    ],
)
def test_a_change_to_the_schemes_start_is_logged_once_and_named(settings, was, now, difference):
    settings.SCHEME_START = was
    claim = build.approved_claim()
    settings.SCHEME_START = now
    next_night()
    next_night()

    row = records.year(claim)
    assert row.difference == Decimal(difference)
    assert causes_of_change(row) == ["The rebate scheme's start date has changed"]
    change = f"from 1 {was:%B %Y} to 1 {now:%B %Y}"
    assert Event.objects.filter(action="basis.changed", summary__contains=change).count() == 1

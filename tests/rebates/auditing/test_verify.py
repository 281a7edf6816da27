from dataclasses import replace

import pytest

from rebates.claims.calculation.inputs import Inputs
from rebates.networks.supplies import replace_list
from tariffs.method.catalogue import Boundary
from tariffs.method.version import METHOD_VERSION
from tests import build
from tests.rebates.auditing.tampering import differences, passes, tamper

pytestmark = pytest.mark.usefixtures("db")


@pytest.fixture
def claim():
    """Approved for two homes, £84.88, and then revised to one, £42.44."""
    homes = build.homes(2)
    claim = build.approved_claim(supplies=homes)
    replace_list(network=claim.network, user=build.owner(claim), supplies=homes[:1])
    build.work()
    build.approve(claim)
    build.work()
    return claim


def test_an_untouched_record_passes(claim):
    report = passes()

    assert "No differences in 2 statements" in report
    assert f"Checked 2 statements by replaying version {METHOD_VERSION} of the method" in report


def change_the_formula(monkeypatch):
    """Make today's method give an HV network the LV rebate, £15.18 a home."""
    calculate = Inputs.calculate
    monkeypatch.setattr(
        Inputs,
        "calculate",
        lambda self, *rest: calculate(replace(self, boundary=Boundary.LV), *rest),
    )


def test_a_formula_changed_without_a_new_version_is_reported(claim, monkeypatch):
    change_the_formula(monkeypatch)

    assert "it says £42.44, but its inputs give £15.18" in differences()


def test_what_an_earlier_version_approved_passes_and_verify_says_how(claim, monkeypatch):
    tamper("UPDATE claims_calculation SET method_version = 1")
    assert "Checked 2 statements by replaying version 1 of the method" in passes()

    tamper("UPDATE claims_calculation SET method_version = 0")
    assert "which gives what version 0 gave" in passes()

    change_the_formula(monkeypatch)
    assert "Checked 2 statements against the stored working, as version 0" in passes()


def test_a_figure_cannot_be_raised_by_passing_it_off_as_an_earlier_versions():
    build.approved_claim()

    tamper("UPDATE claims_calculation SET method_version = 0, total = 99.99")
    tamper("UPDATE claims_calculationdetail SET working = replace(working, '42.44', '99.99')")
    tamper("UPDATE payments_ledgerentry SET amount = 99.99")

    assert "it is for £99.99, which is not what was approved" in differences()


@pytest.mark.parametrize(
    ("sql", "report"),
    [
        ("UPDATE payments_ledgerentry SET amount = 84.89 WHERE amount > 0", "£84.89, not £84.88"),
        ("UPDATE payments_ledgerentry SET year = 2023", "another operator, network, area or year"),
        ("DELETE FROM payments_ledgerentry WHERE amount < 0", "no ledger entry"),
        ("UPDATE claims_calculation SET total = 99 WHERE total > 50", "its inputs give £84.88"),
        (
            "UPDATE claims_calculationdetail SET working = replace(working, '42.44', '42.45')",
            "figures for MPAN",
        ),
        (
            "UPDATE claims_calculationdetail SET inputs = replace(inputs, '\"HV\"', '\"LV\"')",
            "inputs no longer match",
        ),
        ("UPDATE claims_calculationdetail SET working = 'torn'", "cannot be replayed"),
        ("UPDATE tariffs_valueset SET data = replace(data, '14.405', '14.406')", "Values South"),
        ("DELETE FROM claims_paidspan", "days recorded as paid"),
        ("UPDATE claims_claimyear SET statement_id = NULL", "do not follow one another"),
    ],
)
def test_a_change_behind_the_portals_back_is_reported(claim, sql, report):
    tamper(sql)

    assert report in differences()


def test_altered_evidence_and_a_lost_statement_are_reported(claim):
    with claim.network.evidence.get().file.content.open("wb") as evidence:
        evidence.write(build.PDF + b" ")
    statement = claim.statements.first()
    statement.documents.pdf.content.storage.delete(statement.documents.pdf.content.name)

    report = differences()

    assert "plan.pdf" in report
    assert f"{statement}.pdf" in report

import pytest

from portal import audit
from portal.areas import AREAS
from portal.models import Grant, Role
from portal.staff import change_staff, invite_staff
from rebates.auditing.roles import role_faults
from rebates.networks.models.supplies import AcceptedSupply
from rebates.operators.bank import set_bank_account
from rebates.payments.holds import place_hold
from rebates.review.decisions import reject_claim
from tests import build, pay
from tests.rebates.auditing.tampering import differences, passes, tamper

pytestmark = pytest.mark.usefixtures("db")


def change_bank(operator, number):
    return set_bank_account(
        operator=operator,
        user=build.owner(operator),
        password=build.PASSWORD,
        account_name="Example Estates",
        sort_code="000001",
        account_number=number,
    )


@pytest.mark.parametrize(
    ("table", "column", "report"),
    [
        ("claims_statement", "approved_by_id", "recorded as approved by {}, but the audit log"),
        ("claims_statement", "agreed_by_id", "and {}, but the audit log"),
        ("tariffs_valueset", "requested_by_id", "published by {}, but the audit log says nobody"),
        ("operators_bankaccount", "verified_by_id", "recorded as verified by {}, but"),
        ("tariffs_valueset", "published_by_id", "published by {}, but the audit log says nobody"),
        ("payments_paymentrun", "authorised_by_id", "recorded as authorised by {}, but"),
        ("payments_paymentrun", "prepared_by_id", "recorded as prepared by {}, but"),
    ],
)
def test_a_change_of_who_decided_is_reported(table, column, report):
    pay.payable_claim()
    pay.authorised_run()
    other = build.staff(*Role)

    tamper(f"UPDATE {table} SET {column} = %s", other.pk)

    assert report.format(other) in differences()


def test_an_account_marked_as_verified_is_reported_though_an_earlier_one_was(finance):
    operator = build.network().operator
    build.verify_bank(operator)
    verifier = operator.bank_account.verified_by
    change_bank(operator, "99990011")
    passes()

    tamper(
        "UPDATE operators_bankaccount SET verified_at = added_at, verified_by_id = %s", verifier.pk
    )

    assert differences().count("it is marked as verified") == 1


def test_another_accounts_number_copied_onto_a_verified_one_is_reported():
    operator = build.network().operator
    build.verify_bank(operator)
    other = change_bank(build.operator(), "00000099")

    number = "SELECT account_number FROM operators_bankaccount WHERE id = %s"
    tamper(f"UPDATE operators_bankaccount SET account_number = ({number})", other.pk)

    assert f"ending 0099 of {operator}: the audit log does not show" in differences()


def test_going_back_to_a_replaced_account_is_reported():
    operator = build.operator()
    latest = change_bank(operator, "00000099")

    tamper("DELETE FROM operators_bankaccount WHERE id = %s", latest.pk)
    tamper("UPDATE operators_bankaccount SET replaced_at = NULL")

    assert "the audit log shows that it was replaced" in differences()


def test_a_paid_run_marked_as_cancelled_so_as_to_pay_again_is_reported():
    pay.payable_claim()
    run = pay.paid_run()

    tamper("UPDATE payments_paymentrun SET status = 'cancelled'")

    assert f"{run}: it is cancelled, but that is not its last step" in differences()


def test_a_payment_marked_as_returned_so_as_to_pay_again_is_reported():
    pay.payable_claim()
    payment = pay.paid_run().payments.get()

    tamper("UPDATE payments_payment SET status = 'returned', returned_date = paid_date")
    tamper("UPDATE payments_paymentline SET is_live = false")

    assert differences() == f"{payment}: the audit log does not show that it was returned.\n"


def test_a_hold_that_was_lifted_without_a_word_is_reported(finance):
    operator = pay.payable_claim().network.operator
    place_hold(operator=operator, user=finance, reason="A dispute")
    passes()

    tamper("DELETE FROM payments_hold")

    assert "differ on whether its payments are held" in differences()


@pytest.mark.parametrize(
    ("change", "role"),
    [("role = 'finance'", "Finance in London (12)"), ("area = 10", "Reviewer in Eastern")],
)
def test_a_role_that_no_administrator_gave_is_reported(change, role):
    administrator = build.user(is_staff=True, is_superuser=True)
    given = {"administrator": administrator, "name": "", "is_superuser": False}
    person = invite_staff(email="new@example.com", roles={Role.FINANCE: [12]}, **given)
    roles = {Role.REVIEWER: [12, 22], Role.AUDITOR: AREAS}
    change_staff(person=person, roles=roles, is_active=True, **given)
    passes()

    tamper(f"UPDATE portal_grant SET {change} WHERE role = 'reviewer' AND area = 12")

    assert f"{person}: the audit log does not show that they were made {role}" in differences()


def test_an_administrator_whom_no_other_made_is_reported():
    given = {"administrator": build.user(is_staff=True, is_superuser=True), "name": "", "roles": {}}
    invite_staff(email="second@example.com", is_superuser=True, **given)
    person = invite_staff(email="new@example.com", **given)
    passes()

    tamper(f"UPDATE portal_user SET is_superuser = TRUE WHERE id = {person.pk}")

    assert f"{person}: the audit log does not show that they were made an admin" in differences()


@pytest.mark.parametrize(
    ("access", "is_given"),
    [
        ("Administrator; Reviewer in 10, 12; Auditor in 22", True),
        ("Reviewer in every area", True),
        ("Reviewer in 10, 22; Auditor in 12", False),
        ("No role", False),
    ],
)
def test_roles_that_the_release_logged_in_words_are_checked(access, is_given):
    person = build.user(is_staff=True)
    Grant.objects.create(user=person, role=Role.REVIEWER, area=12)
    audit.record(person, "account.changed", f"Changed {person.email}: {access}", actor=None)

    assert (list(role_faults()) == []) == is_given


def test_mpans_marked_as_accepted_are_reported():
    claim = build.submitted_claim()
    AcceptedSupply.objects.create(network=claim.network, mpan=claim.network.supplies.get().mpan)

    assert f"{claim.network}: its MPANs are accepted, but" in differences()


def test_a_claim_marked_as_approved_is_reported():
    claim = build.submitted_claim()

    tamper("UPDATE claims_claim SET status = 'approved'")

    assert f"{claim}: it is approved, but the audit log has it submitted" in differences()


def test_deleting_the_whole_log_leaves_the_decisions_unsupported():
    statement = build.approved_claim().statements.get()

    tamper("DELETE FROM portal_event")
    tamper("DELETE FROM portal_logchain")

    assert f"{statement}: the audit log does not show that it was approved" in differences()


def test_a_statement_deleted_with_all_that_follows_from_it_is_reported():
    build.approved_claim()

    tamper("UPDATE claims_claimyear SET statement_id = NULL")
    for table in ("payments_ledgerentry", "claims_paidspan", "claims_statement"):
        tamper(f"DELETE FROM {table}")

    assert "the audit log shows it approved, but the records do not" in differences()


def test_a_rejection_that_was_undone_is_reported(reviewer):
    reject_claim(claim=build.submitted_claim(), reviewer=reviewer, reason="No diagram.")
    passes()

    tamper("UPDATE claims_claim SET status = 'submitted'")

    assert "it is submitted, but the audit log has it rejected" in differences()


def test_hiding_who_invited_someone_is_reported():
    administrator = build.user(is_staff=True, is_superuser=True)
    invite_staff(administrator=administrator, email="new@dno.example", name="New", roles={})
    passes()

    tamper("UPDATE portal_user SET invited_by_id = NULL")

    assert f"invited by nobody, but the audit log says {administrator}" in differences()

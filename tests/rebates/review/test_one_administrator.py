"""An administrator tries to pay a large claim alone, through other addresses of their own."""

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils import timezone

from portal.models import Role, User
from portal.second_person import NotASecondPerson, require_second_person
from portal.staff import change_staff
from rebates.operators.bank import verify_bank_account
from rebates.payments.models import LedgerEntry, RunFiles
from rebates.payments.runs import authorise_run
from rebates.review.second_person import SecondPersonNeeded
from tests import build, pay, reviewing

EVERY_ROLE = {"name": "Head of finance", **{role.value: "all" for role in Role}}


@pytest.fixture
def administrator(client, settings, db):
    settings.STRICT_CONTROLS, settings.SECOND_APPROVAL_OVER = True, 50
    person = build.user(is_staff=True, is_superuser=True)
    client.force_login(person)
    return person


def large_claim():
    """Two homes that our records confirm. Their £84.88 is over this installation's limit."""
    return build.submitted_claim(supplies=reviewing.registered(build.homes(2)))


def invite(client, email, **answers):
    client.post(reverse("admin:portal_user_invite"), EVERY_ROLE | {"email": email} | answers)
    return User.objects.get(email=email)


def with_a_second_address(client, administrator):
    """The second address is an administrator too, and gives the first every role."""
    other = invite(client, "second@elsewhere.example", is_superuser="on")
    client.force_login(other)
    answers = EVERY_ROLE | {"is_superuser": "on", "is_active": "on"}
    client.post(reverse("admin:portal_user_change", args=[administrator.pk]), answers)
    return User.objects.get(pk=administrator.pk), other


def with_two_more_addresses(client, administrator):
    return invite(client, "second@elsewhere.example"), invite(client, "third@elsewhere.example")


each_way = pytest.mark.parametrize("disguise", [with_a_second_address, with_two_more_addresses])


def test_their_own_account_can_neither_approve_nor_verify(administrator):
    claim = large_claim()
    account = claim.network.operator.bank_account

    with pytest.raises(PermissionDenied):
        build.approve(claim, administrator)
    with pytest.raises(PermissionDenied):
        verify_bank_account(account=account, verifier=administrator, how="By telephone")


@each_way
def test_the_approval_waits_for_a_real_colleague(client, administrator, disguise):
    claim = large_claim()
    one, other = disguise(client, administrator)

    for first, second in [(one, other), (other, one)]:
        with pytest.raises(SecondPersonNeeded):
            build.approve(claim, first)
        proposal = reviewing.propose(reviewing.approval_of(claim), first)
        with pytest.raises(NotASecondPerson):
            reviewing.agree(proposal, second)
    assert not LedgerEntry.objects.exists()

    colleague = build.staff(Role.REVIEWER)
    client.force_login(colleague)
    page = client.get(reverse("admin:review_amendment_change", args=[proposal.pk]))
    assert f"Head of finance ({other.email})" in page.text
    reviewing.agree(proposal, colleague)
    assert reviewing.ledger(claim) == [("rebate", "84.88")]


@each_way
def test_no_bacs_file_is_made_without_one(client, administrator, disguise):
    claim = large_claim()
    reviewing.agree(reviewing.propose(reviewing.approval_of(claim)))
    build.verify_bank(claim.network.operator)
    one, other = disguise(client, administrator)
    run = pay.prepared_run(one)

    with pytest.raises(NotASecondPerson):
        authorise_run(run=run, authoriser=other, today=timezone.localdate())
    assert not RunFiles.objects.exists()


def test_a_new_installation_pays_on_the_day_that_its_first_two_staff_are_invited(
    client, administrator
):
    one, other = invite(client, "first@dno.example"), invite(client, "second@dno.example")
    claim = build.submitted_claim(supplies=reviewing.registered(build.homes(2), by=one))

    reviewing.agree(reviewing.propose(reviewing.approval_of(claim), one), other)
    verify_bank_account(account=claim.network.operator.bank_account, verifier=one, how="By phone")
    authorise_run(run=pay.prepared_run(one), authoriser=other, today=timezone.localdate())

    assert RunFiles.objects.count() == 1


def test_a_name_cannot_carry_a_colleagues_address(client, administrator):
    answers = {"email": "second@elsewhere.example", "name": "Head of finance (head@dno.example)"}
    page = client.post(reverse("admin:portal_user_invite"), answers)

    assert "without an email address" in page.text
    assert User.objects.count() == 1


def test_ending_a_suspension_counts_as_giving_the_role(administrator):
    dormant = build.staff(Role.REVIEWER, areas=[22])
    access = {"name": "Head of finance", "roles": {Role.REVIEWER: [22]}, "is_superuser": False}
    for is_active in (False, True):
        change_staff(administrator=administrator, person=dormant, is_active=is_active, **access)

    with pytest.raises(NotASecondPerson):
        require_second_person(first=administrator, second=dormant, role=Role.REVIEWER)

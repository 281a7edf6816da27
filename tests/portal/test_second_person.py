from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse

from portal.areas import AREAS
from portal.errors import Refused
from portal.models import Grant, Role, User
from portal.second_person import (
    NotASecondPerson,
    require_second_person,
    second_people,
    why_not_second_person,
)
from portal.staff import change_staff, invite_staff
from tests import build

FINANCE = {Role.FINANCE: [22]}


@pytest.fixture(autouse=True)
def _strict(db, settings):
    settings.STRICT_CONTROLS = True


@pytest.fixture
def administrator():
    return build.user(is_staff=True, is_superuser=True)


def invite(by, roles=FINANCE, **fields):
    email = f"invited{User.objects.count()}@dno.example"
    return invite_staff(administrator=by, email=email, name="A colleague", roles=roles, **fields)


def give(by, person, roles, is_active=True):
    change_staff(
        administrator=by,
        person=person,
        name=person.name,
        roles=roles,
        is_superuser=person.is_superuser,
        is_active=is_active,
    )
    return User.objects.get(pk=person.pk)


def may_act_together(one, other, role=Role.FINANCE):
    answers = {
        not why_not_second_person(first=first, second=second, role=role)
        for first, second in [(one, other), (other, one)]
    }
    [either_way_round] = answers
    return either_way_round


@pytest.mark.parametrize("is_strict", [True, False])
def test_nobody_is_their_own_second_person(settings, finance, is_strict):
    settings.STRICT_CONTROLS = is_strict

    with pytest.raises(NotASecondPerson, match="someone else"):
        require_second_person(first=finance, second=finance, role=Role.FINANCE)


def test_someone_you_invited_is_not_your_second_person_for_fourteen_days(administrator, clock):
    invited = invite(administrator)
    clock.shift(timedelta(days=13, hours=23))
    assert not may_act_together(administrator, invited)

    clock.shift(timedelta(hours=2))
    assert may_act_together(administrator, invited)


def test_without_strict_controls_any_other_account_will_do(administrator, settings):
    settings.STRICT_CONTROLS = False

    assert may_act_together(administrator, invite(administrator))


def test_giving_a_role_counts_for_that_role_alone(administrator, reviewer):
    colleague = give(administrator, reviewer, {Role.REVIEWER: AREAS} | FINANCE)

    assert not may_act_together(administrator, colleague, Role.FINANCE)
    assert may_act_together(administrator, colleague, Role.REVIEWER)


def test_saving_an_account_again_does_not_hide_who_gave_its_role(administrator, reviewer):
    colleague = give(administrator, reviewer, FINANCE)
    colleague = give(build.user(is_staff=True, is_superuser=True), colleague, FINANCE)

    assert not may_act_together(administrator, colleague)


def test_an_invitation_through_a_go_between_counts(administrator):
    go_between = invite(administrator, {}, is_superuser=True)

    assert not may_act_together(administrator, invite(go_between))


def test_a_new_installations_first_staff_act_together(administrator):
    assert may_act_together(invite(administrator), invite(administrator))


def test_two_new_accounts_from_one_administrator_cannot_pass_over_a_colleague(
    administrator, finance
):
    one, other = invite(administrator), invite(administrator)

    assert not may_act_together(one, other)
    assert second_people(first=one, role=Role.FINANCE, area=22) == [finance]


@pytest.mark.parametrize(
    "changes",
    [
        [({}, True)],
        [(FINANCE, False)],
        [({Role.FINANCE: [10, 22]}, True)],
        [({}, True), (FINANCE, True)],
    ],
    ids=["removed", "suspended", "given another area", "removed and restored"],
)
def test_an_administrator_cannot_clear_the_way_by_changing_that_colleague(administrator, changes):
    colleague = build.staff(Role.FINANCE, areas=[22])
    for roles, is_active in changes:
        give(administrator, colleague, roles, is_active=is_active)

    assert not may_act_together(invite(administrator), invite(administrator))


def test_established_colleagues_still_act_together_when_given_another_area(administrator, finance):
    one, other = (
        give(administrator, build.staff(Role.FINANCE, areas=[22]), {Role.FINANCE: [10, 22]})
        for _ in range(2)
    )

    assert may_act_together(one, other)


def test_an_administrator_reads_everything_but_decides_nothing(administrator, client):
    client.force_login(administrator)

    assert [role for role in Role if administrator.areas_for(role)] == [Role.AUDITOR]
    assert client.get(reverse("admin:portal_user_invite")).status_code == 200
    assert client.get(reverse("admin:payments_paymentrun_prepare")).status_code == 403


def test_an_administrator_has_a_role_only_from_another(administrator):
    with pytest.raises(Refused, match="cannot give yourself"):
        give(administrator, administrator, FINANCE)

    given = give(build.user(is_staff=True, is_superuser=True), administrator, FINANCE)
    assert give(given, given, FINANCE).areas_for(Role.FINANCE) == {22}


def test_a_role_that_an_administrator_took_before_an_upgrade_lapses(administrator, settings):
    settings.STRICT_CONTROLS = False
    give(administrator, administrator, FINANCE)
    invited = invite(administrator)
    Grant.objects.update(given_by=None, given_at=None)
    User.objects.update(invited_by=None, invited_at=None)

    import_module("portal.migrations.0003_access_from_the_log").copy_from_the_log(apps, None)
    settings.STRICT_CONTROLS = True

    assert not User.objects.get(pk=administrator.pk).areas_for(Role.FINANCE)
    assert list(User.objects.with_role(Role.FINANCE, 22)) == [invited]
    assert not may_act_together(administrator, invited)


def test_a_name_is_shown_with_its_address():
    person = build.user(email="second@elsewhere.example", name="Head of finance")

    assert str(person) == "Head of finance (second@elsewhere.example)"

import hashlib
import re
from datetime import timedelta

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied

from portal.errors import Refused
from portal.models import Event, Job
from rebates.operators import colleagues
from tests import build

ADDRESS = "colleague@example.com"


@pytest.fixture
def operator(db):
    return build.operator()


def invite(operator, by=None):
    """The invitation, and the token from its email."""
    invitation = colleagues.invite_colleague(
        operator=operator, user=by or build.owner(operator), email=ADDRESS.upper()
    )
    build.work()
    return invitation, re.search(r"/join/([^/]+)/", mail.outbox[-1].body)[1]


def test_only_the_tokens_hash_is_kept(operator):
    invitation, token = invite(operator)
    assert invitation.token_sha256 == hashlib.sha256(token.encode()).hexdigest()
    assert token not in str([*Event.objects.values(), *Job.objects.values()])


def test_an_invitation_works_once_and_the_members_are_told(operator):
    invitation, token = invite(operator)
    colleague = build.user(email=ADDRESS)
    colleagues.accept_invitation(invitation=colleagues.open_invitation(token), user=colleague)
    build.work()
    assert ADDRESS in operator.member_emails()
    assert mail.outbox[-1].to == [build.owner(operator).email]
    assert colleagues.open_invitation(token) is None
    with pytest.raises(Refused, match="no longer works"):
        colleagues.accept_invitation(invitation=invitation, user=colleague)


def test_an_invitation_expires_after_a_week(operator, clock):
    _, token = invite(operator)
    clock.shift(timedelta(days=6, hours=23))
    assert colleagues.open_invitation(token)
    clock.shift(timedelta(hours=1))
    assert colleagues.open_invitation(token) is None


def test_inviting_again_replaces_the_earlier_link(operator):
    (_, first), (_, second) = invite(operator), invite(operator)
    assert [bool(colleagues.open_invitation(token)) for token in (first, second)] == [False, True]


@pytest.mark.parametrize(
    ("person", "reason"),
    [({"email": "other@example.com"}, "not for"), ({"email": ADDRESS, "is_staff": True}, "staff")],
)
def test_neither_another_address_nor_staff_can_accept(operator, person, reason):
    invitation, _ = invite(operator)
    with pytest.raises(Refused, match=reason):
        colleagues.accept_invitation(invitation=invitation, user=build.user(**person))
    assert operator.memberships.count() == 1


def test_a_member_cannot_be_invited(operator):
    operator.memberships.create(user=build.user(email=ADDRESS))
    with pytest.raises(Refused, match="can already act"):
        invite(operator)


def test_removing_a_colleague_cancels_the_invitations_they_sent(operator):
    leaver = operator.memberships.create(user=build.user()).user
    _, token = invite(operator, by=leaver)
    colleagues.remove_colleague(operator=operator, user=build.owner(operator), colleague=leaver)
    assert leaver.email not in operator.member_emails()
    assert colleagues.open_invitation(token) is None


def test_the_last_member_who_can_sign_in_cannot_leave(operator):
    owner = build.owner(operator)
    operator.memberships.create(user=build.user(is_active=False))
    with pytest.raises(Refused, match="Somebody must"):
        colleagues.remove_colleague(operator=operator, user=owner, colleague=owner)


def test_an_outsider_cannot_invite_cancel_or_remove(operator):
    (invitation, _), outsider = invite(operator), build.user()
    with pytest.raises(PermissionDenied):
        invite(operator, by=outsider)
    with pytest.raises(PermissionDenied):
        colleagues.cancel_invitation(invitation=invitation, user=outsider)
    with pytest.raises(PermissionDenied):
        colleagues.remove_colleague(
            operator=operator, user=outsider, colleague=build.owner(operator)
        )

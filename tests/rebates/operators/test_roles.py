import pytest
from django.core.exceptions import PermissionDenied

from portal.errors import Refused
from rebates.claims.workflow import start_claim
from rebates.networks.supplies import replace_list
from rebates.operators import colleagues
from rebates.operators.bank import give_first_bank_account, set_bank_account
from rebates.operators.models import Membership
from rebates.operators.registration import register_operator, update_operator
from tests import build

OWNER, AGENT, VIEWER = Membership.Role
ACCOUNT = {"account_name": "Other", "sort_code": "000003", "account_number": "00000033"}


@pytest.fixture
def operator(db):
    return build.operator()


def member(operator, role):
    return operator.memberships.create(user=build.user(), role=role).user


def change_bank(operator, user):
    return set_bank_account(operator=operator, user=user, password=build.PASSWORD, **ACCOUNT)


def join(operator, invitation):
    user = build.user(email=invitation.email)
    colleagues.accept_invitation(invitation=invitation, user=user)
    return user


@pytest.mark.parametrize("role", [AGENT, VIEWER])
def test_bank_details_change_only_while_the_client_allows_it(operator, role):
    user = member(operator, role)
    access = {"operator": operator, "user": build.owner(operator), "colleague": user, "role": role}
    with pytest.raises(PermissionDenied):
        change_bank(operator, user)
    colleagues.set_access(**access, may_change_bank=True)
    assert change_bank(operator, user) == operator.bank_account
    colleagues.set_access(**access)
    with pytest.raises(PermissionDenied):
        change_bank(operator, user)


@pytest.mark.parametrize("role", [AGENT, VIEWER])
def test_neither_an_agent_nor_a_reader_can_widen_their_own_access(operator, role):
    user = member(operator, role)
    by = {"operator": operator, "user": user}
    attempts = [
        lambda: colleagues.set_access(**by, colleague=user, role=OWNER),
        lambda: colleagues.invite_colleague(**by, email="second@example.com"),
        lambda: colleagues.remove_colleague(**by, colleague=build.owner(operator)),
        lambda: update_operator(**by, contact_phone="01632 960002"),
    ]
    for attempt in attempts:
        with pytest.raises(PermissionDenied):
            attempt()
    colleagues.remove_colleague(**by, colleague=user)
    assert user.email not in operator.member_emails()


def test_an_agent_claims_and_a_reader_does_not(operator):
    network, reader = build.network(operator), member(operator, VIEWER)
    with pytest.raises(PermissionDenied, match="read-only"):
        replace_list(network=network, user=reader, supplies=[])
    with pytest.raises(PermissionDenied, match="read-only"):
        start_claim(network=network, user=reader)
    assert start_claim(network=network, user=member(operator, AGENT)).status == "draft"


def test_an_agent_that_registers_a_client_gives_its_first_account_and_no_other(db):
    agent = build.user()
    client = register_operator(user=agent, name="Example Freehold Ltd", role=AGENT)
    change_bank(client, agent)
    with pytest.raises(PermissionDenied):
        change_bank(client, agent)
    with pytest.raises(Refused, match="Only your client"):
        colleagues.set_access(
            operator=client, user=agent, colleague=agent, role=AGENT, may_change_bank=True
        )


def test_an_agents_other_invitations_lapse_when_its_client_joins(db):
    agent = build.user()
    client = register_operator(user=agent, name="Example Freehold Ltd", role=AGENT)
    director, spare = (
        colleagues.invite_colleague(operator=client, user=agent, email=f"{name}@example.com")
        for name in ("director", "spare")
    )
    join(client, director)
    with pytest.raises(Refused, match="no longer works"):
        join(client, spare)


def test_an_invitation_carries_its_role(operator):
    invitation = colleagues.invite_colleague(
        operator=operator, user=build.owner(operator), email="books@example.com", role=VIEWER
    )
    assert join(operator, invitation).memberships.get().role == VIEWER


def test_the_last_person_with_full_access_cannot_leave_it_to_an_agent(operator):
    owner, _ = build.owner(operator), member(operator, AGENT)
    with pytest.raises(Refused, match="Somebody must"):
        colleagues.remove_colleague(operator=operator, user=owner, colleague=owner)
    with pytest.raises(Refused, match="Somebody must"):
        colleagues.set_access(operator=operator, user=owner, colleague=owner, role=VIEWER)


def test_an_account_needs_a_password_once_there_is_money_to_divert(operator):
    with pytest.raises(Refused, match="with your password"):
        give_first_bank_account(operator=operator, user=build.owner(operator), **ACCOUNT)

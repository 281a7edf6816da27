"""A managing agent's claims, reviewed together."""

import re

import pytest

from portal.models import Role
from rebates.claims.models import Claim, Declaration
from tests import build
from tests.desk import Desk, relist, words
from tests.reviewing import batch_of, registered

BATCH = "claims_claim_batch"


@pytest.fixture
def desk(reviewer):
    return Desk(reviewer)


def block(*, is_registered=True, area=22, **details):
    homes = build.homes(2, area)
    supplies = registered(homes) if is_registered else homes
    return build.submitted_claim(supplies=supplies, area=area, wires_owner="operator", **details)


def send(desk, page, action, **answers):
    """Post the page's form, with its own ticks unless `claims` is given."""
    data = {"checked": Declaration.values}
    for kind, name, value, rest in re.findall(
        r'<input type="(\w+)" name="(claims|\w+-\d+)" value="(\w+)"([^>]*)>', page.text
    ):
        if kind == "hidden" or "checked" in rest:
            data.setdefault(name, []).append(value)
    return words(desk.post(BATCH, page.context["portfolio"].pk, action=action, **data | answers))


def statuses():
    return list(Claim.objects.order_by("pk").values_list("status", flat=True))


def test_ordinary_claims_are_approved_together_and_a_changed_one_is_left(desk):
    _, changed, unknown = claims = [block(), block(), block(is_registered=False)]
    batch = batch_of(claims)
    page = desk.get(BATCH, batch.pk)
    assert f"{batch}, from Sample Agents Ltd" in desk.read("index")
    assert "Tick each part" in send(desk, page, "approve", checked=[])
    relist(changed, build.homes(9))

    outcome = send(desk, page, "approve")

    assert "You approved 1 claim." in outcome
    assert "Nothing was done for 1 claim" in outcome
    assert statuses() == ["approved", "submitted", "submitted"]

    send(desk, page, "query", claims=[changed.pk, unknown.pk], question="Send the leases.")
    assert statuses() == ["approved", "queried", "queried"]


def test_those_that_need_two_people_are_proposed_and_agreed_together(desk, settings):
    settings.STRICT_CONTROLS = True
    claims = [block(), block(is_registered=False), block(is_registered=False)]
    batch, everything = batch_of(claims), [claim.pk for claim in claims]

    outcome = send(
        desk, desk.get(BATCH, batch.pk), "approve", claims=everything, reason="New build."
    )

    assert "You approved 1 claim. You sent 2 claims to a second person." in outcome
    assert "someone else must" in send(desk, desk.get(BATCH, batch.pk), "agree", claims=everything)

    second = Desk(build.staff(Role.REVIEWER))
    page = second.get(BATCH, batch.pk)
    assert "“New build.”" in words(page)
    assert "You agreed to approve 2 claims." in send(second, page, "agree", claims=everything[1:])
    assert statuses() == ["approved"] * 3


def test_unsure_boundaries_are_settled_together_and_a_higher_one_takes_two(desk, settings):
    settings.STRICT_CONTROLS = True
    unsure = [block(boundary="LV", is_boundary_unsure=True) for _ in range(2)]
    batch, second = batch_of([*unsure, block(boundary="LV")]), Desk(build.staff(Role.REVIEWER))
    page = desk.get(BATCH, batch.pk, tick="all")
    assert "Say how you know" in send(desk, page, "settle", boundary="HV")

    outcome = send(desk, page, "settle", boundary="HV", basis="Each has its own transformer.")
    assert "You sent 2 claims to a second person" in outcome
    assert "Its boundary is already known" in outcome

    page = second.get(BATCH, batch.pk, tick="all")
    assert "which adds £54.52" in words(page)  # 2 x (£42.44 - £15.18)
    assert "You agreed to correct 2 claims" in send(second, page, "agree")
    build.work()
    assert "You approved 3 claims" in send(desk, desk.get(BATCH, batch.pk), "approve")
    assert [claim.statements.get().total for claim in unsure] == [2 * build.HOME_REBATE] * 2


def test_a_reviewer_sees_and_decides_only_the_claims_of_their_own_areas(desk):
    ours, theirs = block(), block(area=10)
    batch, local = batch_of([ours, theirs]), Desk(build.staff(Role.REVIEWER, areas=[22]))

    assert theirs.reference not in local.read(BATCH, batch.pk)
    send(local, desk.get(BATCH, batch.pk), "approve")

    assert statuses() == ["approved", "submitted"]
    assert Desk(build.staff(Role.REVIEWER, areas=[11])).get(BATCH, batch.pk).status_code == 404

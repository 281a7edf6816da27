"""Totals are added up again after every kind of change, and not otherwise."""

from decimal import Decimal

import pytest
from django.urls import reverse

from portal.areas import AREAS
from rebates.networks.supplies import listed_supplies, replace_list
from rebates.operators.registration import update_operator
from rebates.payments.report import Basis, annual_report, report_for
from rebates.review.decisions import reject_claim
from tests import build, pay

pytestmark = [
    pytest.mark.postgresql,
    pytest.mark.django_db(transaction=True),
    pytest.mark.usefixtures("quick_remittances"),
]


def relist(claim, supplies):
    replace_list(network=claim.network, user=build.owner(claim), supplies=supplies)
    build.work()


def test_the_annual_report_is_kept_until_anything_in_it_changes(finance, reviewer):
    claim, other = pay.payable_claim(homes=2), build.submitted_claim()
    operator, owner = claim.network.operator, build.owner(claim)
    both = listed_supplies(claim.network)
    changes = {
        "a payment": pay.paid_run,
        "a new calculation": lambda: relist(claim, both[:1]),
        "the approved calculation again": lambda: relist(claim, both),
        "an adjustment": lambda: pay.correct(claim, homes=1),
        "a receipt": lambda: pay.receive(operator, Decimal(1)),
        "a return": lambda: pay.send_back(operator.payments.get()),
        "a rejection": lambda: reject_claim(claim=other, reviewer=reviewer, reason="A meter"),
        "a new name": lambda: update_operator(operator=operator, user=owner, name="New"),
    }

    for name, change in changes.items():
        before = report_for(finance, year=2022)
        assert report_for(finance, year=2022) is before
        change()
        afresh = annual_report(year=2022, areas=AREAS, basis=Basis.EARNED)
        assert before != afresh == report_for(finance, year=2022), name


def test_the_home_panel_follows_each_approval_payment_and_return(client, finance):
    client.force_login(finance)

    def shows(paid, due):
        return f"{paid} paid, {due}" in client.get(reverse("admin:index")).text

    pay.payable_claim()
    assert shows("£0.00", "£42.44")
    payment = pay.paid_run().payments.get()
    assert shows("£42.44", "£0.00")
    pay.send_back(payment)
    assert shows("£0.00", "£42.44")
    pay.payable_claim()
    assert shows("£0.00", "£84.88")

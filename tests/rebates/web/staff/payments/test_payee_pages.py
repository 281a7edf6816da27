"""Holds, debts, codes and exports, through the pages."""

import csv
import io
from decimal import Decimal

import pytest
from django.urls import reverse

from portal.models import Role
from rebates.payments.models import Recovery, WriteOffRequest
from tests import build, pay

pytestmark = pytest.mark.usefixtures("db", "quick_remittances")


def payee_url(name, *args):
    return reverse(f"admin:payments_payeeaccount_{name}", args=args)


def ledger_url(name):
    return reverse(f"admin:payments_ledgerentry_{name}")


def rows(response, *columns):
    table = csv.DictReader(io.StringIO(response.getvalue().decode("utf-8-sig")))
    return [tuple(row[column] for column in columns) for row in table]


def test_finance_holds_a_payee_drops_its_payment_and_releases_it(client, finance):
    operator = pay.payable_claim().network.operator
    payment = pay.prepared_run().payments.get()
    client.force_login(finance)

    client.post(payee_url("hold", operator.pk), {"reason": "A disputed sale"})
    assert "are on hold" in client.get(payment.run.get_absolute_url()).text
    drop = reverse("admin:payments_payment_drop", args=[payment.pk])
    assert "Dropped from this run" in client.post(drop, {"reason": "Held"}, follow=True).text
    assert "A disputed sale" in client.get(reverse("admin:payments_paymentrun_due")).text
    page = client.post(payee_url("release", operator.pk), {"reason": "Settled"}, follow=True).text

    assert "Ready to pay" in page
    assert "Released its payments: Settled" in page


def test_finance_settles_a_debt_and_the_operator_sees_each_step(client, finance, clock):
    claim = pay.overpaid_claim()
    pk = claim.network.operator_id
    client.force_login(finance)
    client.post(payee_url("demand", pk))
    received = {"received_date_day": 21, "received_date_month": 12, "received_date_year": 2026}
    for amount, error in (("50,00", "pounds and pence"), ("£1,000.00", "Only £84.88 is owed")):
        answers = {"amount": amount, "reference": "Transfer", **received}
        assert error in client.post(payee_url("receipt", pk), answers).text
    client.post(payee_url("receipt", pk), answers | {"amount": "£50"})
    client.post(payee_url("write_off", pk), {"amount": "30", "reason": "Goodwill"})
    agree = payee_url("agree", WriteOffRequest.objects.get().pk)
    assert "someone else must" in client.post(agree).text

    clock.move_to("2027-01-21T10:00Z")
    client.force_login(build.staff(Role.FINANCE))
    assert "A write-off of £30.00" in client.get(reverse("admin:index")).text
    assert "Goodwill" in client.get(agree).text
    client.post(agree)
    assert "Overdue" in client.get(payee_url("debts")).text
    assert rows(client.get(payee_url("debts_csv")), "age_days", "owed") == [("31", "4.88")]
    receipt = Recovery.objects.get(kind="receipt")
    client.post(payee_url("reverse", receipt.pk), {"reason": "It bounced"})

    assert pay.balance().owed_back == Decimal("54.88")
    client.force_login(build.owner(claim))
    page = client.get(reverse("payments:list", args=[pk])).text
    for words in ("We asked you to repay £84.88", "You now owe £54.88", "Goodwill", "It bounced"):
        assert words in page
    assert finance.email not in page
    letter = reverse("payments:demand", args=[Recovery.objects.demands().get().pk])
    assert client.get(letter).getvalue().startswith(b"%PDF")
    assert client.get(reverse("payments:demand", args=[receipt.pk])).status_code == 404


def test_the_ledger_exports_what_the_list_shows_with_its_codes(client):
    operator = pay.overpaid_claim().network.operator
    pay.payable_claim(area=18)
    client.force_login(build.staff(Role.FINANCE, areas=[22]))
    assert "start with a letter" in client.post(ledger_url("codes"), {"22": "=A1"}).text
    client.post(ledger_url("codes"), {"22": "4100"})
    client.post(payee_url("supplier", operator.pk), {"number": "S42"})
    client.post(payee_url("demand", operator.pk))
    columns = ("kind", "amount", "demanded", "payment_status", "supplier_number", "ledger_code")

    assert rows(client.get(ledger_url("export")), *columns) == [
        ("rebate", "127.32", "0.00", "paid", "S42", "4100"),
        ("adjustment", "-84.88", "0.00", "", "S42", "4100"),
        ("demand", "0.00", "84.88", "", "S42", "4100"),
    ]
    only = client.get(ledger_url("export"), {"kind__exact": "adjustment"})
    assert rows(only, "amount") == [("-84.88",)]
    assert "Asks for £84.88" in client.get(ledger_url("changelist")).text


def test_an_operator_downloads_its_payments_with_vat_and_returns_apart(client, settings):
    settings.VAT_PERCENT = Decimal(20)
    claim = pay.payable_claim(name="=Quay")
    pay.payable_claim()
    operator = claim.network.operator
    pay.send_back(pay.paid_run().payments.get(operator=operator))
    pay.paid_run()
    client.force_login(build.owner(claim))

    response = client.get(reverse("payments:csv", args=[operator.pk]))

    assert rows(response, "status", "network", "kind", "amount", "received") == [
        ("Returned", "'=Quay", "rebate", "42.44", ""),
        ("Returned", "", "vat", "8.49", ""),
        ("Paid", "'=Quay", "rebate", "42.44", "42.44"),
        ("Paid", "", "vat", "8.49", "8.49"),
    ]

import csv
import io
from decimal import Decimal

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.db import connection

from portal.errors import Refused
from portal.models import Event, Role
from rebates.auditing.claim_record import claim_payments
from rebates.auditing.reconciliation import discrepancies
from rebates.payments import remittances, settlement
from rebates.payments.downloads import take_bacs_file, take_finance_csv, take_remittance
from rebates.payments.models import Payment, PaymentLine, PaymentRun, RunFiles
from tests import build, pay
from tests.reading import pdf_words

pytestmark = pytest.mark.django_db


def read(stored):
    with stored.content.open("rb") as source:
        return source.read()


def text_of(stored):
    return pdf_words(read(stored))


def test_every_download_gives_the_same_bytes_and_is_logged(finance, settings, clock):
    operator = pay.payable_claim().network.operator
    run = pay.authorised_run()

    def downloads():
        return (
            take_bacs_file(run=run, user=finance),
            read(take_finance_csv(run=run, user=finance)),
            read(take_remittance(payment=Payment.objects.get(), user=finance)),
        )

    first = downloads()
    operator.name, settings.BACS_ACCOUNT_NUMBER = "Renamed Ltd", "00000099"
    operator.save()
    clock.shift(3600)

    assert downloads() == first
    assert Event.objects.filter(action__endswith=".downloaded", actor=finance).count() == 6


def test_the_bacs_file_and_the_csv_agree_with_vat_apart(finance, settings):
    settings.VAT_PERCENT = Decimal(20)
    pay.payable_claim(run_by=build.operator(name="=1+1 Estates"))
    run = pay.authorised_run()

    credit = take_bacs_file(run=run, user=finance).decode().splitlines()[4]
    text = read(take_finance_csv(run=run, user=finance)).decode("utf-8-sig")
    rows = [(r["operator"], r["kind"], r["amount"]) for r in csv.DictReader(io.StringIO(text))]

    assert (credit[:14], credit[35:46]) == ("00000100000011", "00000005093")
    assert rows == [("'=1+1 Estates", "rebate", "42.44"), ("'=1+1 Estates", "vat", "8.49")]
    assert "00000011" not in text


def test_the_bacs_file_is_encrypted_and_for_finance_alone():
    claim = pay.payable_claim()
    run = pay.authorised_run()
    with connection.cursor() as cursor:
        cursor.execute("SELECT bacs FROM payments_runfiles")
        assert "00000011" not in cursor.fetchone()[0]

    for outsider in (build.staff(Role.AUDITOR, Role.REVIEWER), build.owner(claim)):
        with pytest.raises(PermissionDenied):
            take_bacs_file(run=run, user=outsider)


def test_a_run_has_no_files_before_authorisation_or_after_cancelling(finance):
    pay.payable_claim()
    run = pay.prepared_run()

    def assert_no_files(status):
        for take in (take_bacs_file, take_finance_csv):
            with pytest.raises(Refused, match=status):
                take(run=run, user=finance)
        with pytest.raises(Refused, match=status):
            take_remittance(payment=Payment.objects.get(), user=finance)

    assert_no_files("Awaiting authorisation")
    settlement.cancel_run(run=pay.authorised_run(run), user=finance, reason="Wrong date")
    assert_no_files("Cancelled")


def test_cancelling_after_a_download_needs_word_that_the_bank_lacks_the_file(finance):
    pay.payable_claim()
    run = pay.authorised_run()
    take_bacs_file(run=PaymentRun.objects.get(), user=finance)

    with pytest.raises(Refused, match="paid twice"):
        settlement.cancel_run(run=run, user=finance, reason="Wrong date")
    settlement.cancel_run(run=run, user=finance, reason="Wrong date", file_unused=True)
    assert run.status == "cancelled"


def test_the_operator_is_emailed_once_and_the_advice_shows_the_deduction(settings):
    settings.VAT_PERCENT = Decimal(20)
    claim = pay.payable_claim(homes=3, name="<b>Quay</b>")
    pay.correct(claim, homes=1)
    payment = pay.sent_run().payments.get()
    build.work()
    remittances.advise_payee(payment_id=payment.pk)
    build.work()

    [email] = [message for message in mail.outbox if "on its way" in message.subject]
    assert email.to == [build.owner(claim).email]
    assert f"/organisations/{payment.operator_id}/payments/" in email.body
    text = text_of(take_remittance(payment=payment, user=build.owner(claim)))
    for expected in ("<b>Quay</b>", "£127.32", "-£84.88", "VAT at 20% £8.49", "Total £50.93"):
        assert expected in text
    assert "00000011" not in text


def test_a_long_advice_gives_totals_by_year(monkeypatch, finance):
    monkeypatch.setattr(remittances, "MAX_LINES", 1)
    pay.payable_claim(run_by=pay.payable_claim().network.operator)

    text = text_of(take_remittance(payment=pay.authorised_run().payments.get(), user=finance))

    assert "2022/23 £84.88" in text
    assert "settles 2 statements" in text


def overwrite(stored):
    with stored.content.open("wb") as target:
        target.write(b"altered")


TAMPERING = {
    "ledger entries add up to £42.44": lambda: Payment.objects.update(net=Decimal("42.45")),
    "differs from the finance CSV": lambda: Payment.objects.update(net=Decimal("42.45")),
    "has VAT of £1.00": lambda: Payment.objects.update(vat=1),
    "free to be paid again": lambda: PaymentLine.objects.update(is_live=False),
    "was not made due again": lambda: Payment.objects.update(status="returned"),
    "but the run is sent": lambda: PaymentRun.objects.update(status="sent"),
    "does not fit its dates": lambda: Payment.objects.update(paid_date=None),
    "belongs to another operator": lambda: Payment.objects.update(operator=build.operator()),
    "differs from the Bacs file": lambda: Payment.objects.get().operator.bank_accounts.update(
        account_number="00000099"
    ),
    "Bacs file has been altered": lambda: RunFiles.objects.update(bacs="VOL1"),
    "has no files": lambda: RunFiles.objects.all().delete(),
    "CSV is missing or altered": lambda: overwrite(RunFiles.objects.get().csv),
    "advice that is missing or altered": lambda: overwrite(Payment.objects.get().remittance),
}


@pytest.mark.parametrize("finding", TAMPERING)
def test_tampering_is_reported(quick_remittances, finding):
    pay.payable_claim()
    pay.paid_run()
    build.work()
    assert discrepancies() == []

    TAMPERING[finding]()

    assert finding in "\n".join(discrepancies())


def test_an_altered_file_is_withheld(finance):
    pay.payable_claim()
    run = pay.authorised_run()
    RunFiles.objects.update(bacs="VOL1")
    overwrite(RunFiles.objects.get().csv)

    for take in (take_bacs_file, take_finance_csv):
        with pytest.raises(Refused, match="withheld"):
            take(run=run, user=finance)


def test_a_claims_record_lists_every_attempt_to_pay_it():
    claim = pay.payable_claim()
    pay.payable_claim()
    pay.send_back(pay.paid_run().payments.get(operator=claim.network.operator))
    pay.paid_run()

    table = claim_payments(claim)

    rows = [dict(zip(table.headings, row, strict=True)) for row in table.rows]
    assert [(row["amount"], row["status"]) for row in rows] == [
        (build.HOME_REBATE, "returned"),
        (build.HOME_REBATE, "paid"),
    ]

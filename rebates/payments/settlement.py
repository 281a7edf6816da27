"""What becomes of a run: it is cancelled, or sent and then paid, and payments can come back."""

from datetime import date

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet, Sum

from portal import audit
from portal.errors import Refused
from portal.jobs import enqueue
from portal.models import User
from rebates.claims.models import Claim
from rebates.operators.bank import require_verifying_again
from rebates.operators.models import BankAccount
from rebates.payments import notices
from rebates.payments.access import require_reason
from rebates.payments.balances import exact
from rebates.payments.ledger import reverse_needless_write_offs
from rebates.payments.models import Payment, PaymentLine, PaymentRun
from rebates.payments.remittances import advise_payee
from rebates.payments.runs import lock_run, set_status
from rebates.payments.working_days import next_working_day
from tariffs import labels
from tariffs.method.periods import long_date

Status = PaymentRun.Status


@transaction.atomic
def cancel_run(*, run: PaymentRun, user: User, reason: str, file_unused: bool = False) -> None:
    """Make an unsent run's entries due again.

    Once the Bacs file has left the portal, only a person can know that the bank does not have it.
    `file_unused` is their word for that.
    """
    lock_run(run, user, Status.PREPARED, Status.AUTHORISED)
    require_reason(reason)
    if run.bacs_taken and not file_unused:
        raise Refused(
            "The Bacs file has been downloaded. Confirm that the bank does not have it, "
            "or these operators could be paid twice."
        )
    PaymentLine.objects.filter(payment__run=run).update(is_live=False)
    run.payments.update(status=Payment.Status.CANCELLED)
    set_status(run, Status.CANCELLED, user, f"Cancelled the run: {reason}", file_unused=file_unused)


@transaction.atomic
def mark_sent(*, run: PaymentRun, user: User) -> None:
    """Record that the bank has the file, and send each operator its remittance advice."""
    lock_run(run, user, Status.AUTHORISED)
    if settings.STRICT_CONTROLS and not run.bacs_taken:
        raise Refused(
            "Nobody has downloaded the Bacs file, so the bank cannot have it. Download it and "
            "send it first."
        )
    payments = run.payments.not_dropped()
    payments.update(status=Payment.Status.SENT)
    set_status(run, Status.SENT, user, "Recorded that the Bacs file was sent to the bank")
    for payment_id in payments.values_list("pk", flat=True):
        enqueue(advise_payee, payment_id=payment_id)


@transaction.atomic
def mark_paid(*, run: PaymentRun, user: User, paid_date: date, today: date) -> None:
    """Record that the money left on `paid_date`, which decides the report's year paid."""
    lock_run(run, user, Status.SENT)
    if paid_date > today:
        raise Refused("The date paid cannot be in the future. Wait until the money has left.")
    if paid_date < run.processing_date:
        raise Refused(
            f"The date paid cannot be before the processing date, {long_date(run.processing_date)}."
        )
    if settings.STRICT_CONTROLS and paid_date < (leaves := next_working_day(run.processing_date)):
        raise Refused(
            f"The date paid cannot be before {long_date(leaves)}. Bacs moves the money on the "
            "working day after the processing date."
        )
    payments = run.payments.filter(status=Payment.Status.SENT)
    _note_on_claims(payments, user, "claim.paid", "Settled {amount} in payment {reference}")
    payments.update(status=Payment.Status.PAID, paid_date=paid_date)
    set_status(run, Status.PAID, user, f"Recorded that the run was paid on {long_date(paid_date)}")


@transaction.atomic
def reject_run(*, run: PaymentRun, user: User, reason: str, today: date) -> None:
    """Record that the bank refused the whole file, which makes all of it due again."""
    lock_run(run, user, Status.SENT)
    require_reason(reason)
    payments = run.payments.filter(status=Payment.Status.SENT)
    for payment in payments.select_related("operator"):
        notices.tell_of_delay(payment)
    _release(payments, "Our bank did not make the payment", today)
    set_status(run, Status.REJECTED, user, f"Recorded that the bank rejected the file: {reason}")


@transaction.atomic
def return_payment(*, payment: Payment, user: User, reason: str, today: date) -> None:
    """Make a payment's entries due again. Under strict controls its account needs verifying again.

    The return is dated today and the payment keeps its own date, so no earlier year's total moves.
    """
    lock_run(payment.run, user, Status.SENT, Status.PAID)
    require_reason(reason)
    live = Payment.objects.filter(pk=payment.pk, status__in=Payment.LIVE)
    if not live.exists():
        raise Refused(f"{payment} is already recorded as returned, or was never sent.")
    payment.operator.lock()
    _note_on_claims(live, user, "claim.returned", "Payment {reference} came back, with {amount}")
    _release(live, reason, today)
    payment.refresh_from_db()
    summary = f"Recorded that {payment} to {payment.operator} was returned: {reason}"
    audit.record(payment.run, "payment.returned", summary, actor=user, payment=payment.pk)
    cause = f"Payment {payment} was returned"
    if settings.STRICT_CONTROLS and (account := _verified_account_like(payment.account)):
        require_verifying_again(account=account, user=user, reason=cause)
    reverse_needless_write_offs(
        payment.operator.ledger.all(), actor=user, reason=cause, today=today
    )
    notices.tell_of_return(payment)


def _verified_account_like(paid: BankAccount) -> BankAccount | None:
    """Return the operator's verified account if it has the same numbers, even if given anew."""
    account = paid.operator.bank_account
    return account if account and account.verified_at and account.numbers == paid.numbers else None


def _release(payments: QuerySet[Payment], reason: str, today: date) -> None:
    PaymentLine.objects.filter(payment__in=payments).update(is_live=False)
    payments.update(status=Payment.Status.RETURNED, returned_date=today, return_reason=reason)


def _note_on_claims(payments: QuerySet[Payment], actor: User, action: str, summary: str) -> None:
    """Put each claim's share of these payments on its timeline."""
    lines = PaymentLine.objects.filter(payment__in=payments, entry__recovery=None).order_by()
    claims = Claim.objects.filter(pk__in=lines.values("entry__statement__claim"))
    by_id = {claim.pk: claim for claim in claims.select_related("network")}
    shares = lines.values_list("entry__statement__claim", "payment").annotate(
        share=Sum("entry__amount"), marked=labels.count_estimated("entry")
    )
    events = []
    for claim_id, payment_id, share, marked in shares:
        text = summary.format(
            amount=labels.labelled(exact(share), bool(marked)), reference=Payment(pk=payment_id)
        )
        events.append(audit.event(by_id[claim_id], action, text, actor=actor, payment=payment_id))
    audit.record_all(events)

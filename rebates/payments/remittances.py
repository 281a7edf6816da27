"""The remittance advice: which statements a payment settles."""

from django.db import transaction
from django.utils import timezone

from portal.files import PDF, store_file
from portal.models import StoredFile
from portal.pdf import render_pdf
from rebates.payments import notices
from rebates.payments.balances import balances
from rebates.payments.models import Payment
from rebates.payments.working_days import next_working_day

# A longer advice gives totals by year, and the payment's page has every line.
MAX_LINES = 200


def advise_payee(*, payment_id: int) -> None:
    """Write the remittance advice and email the operator once. It runs as a job."""
    payment = Payment.objects.select_related("run", "operator", "account").get(pk=payment_id)
    remittance_for(payment)
    with transaction.atomic():
        live = Payment.objects.filter(pk=payment_id, status__in=Payment.LIVE)
        if live.filter(advised_at=None).update(advised_at=timezone.now()):
            notices.tell_of_payment(payment)


def remittance_for(payment: Payment) -> StoredFile:
    """Return the payment's stored advice, and write it first if there is none."""
    if payment.remittance is None:
        content = _render(payment)
        with transaction.atomic():
            payment.refresh_from_db(from_queryset=Payment.objects.select_for_update(no_key=True))
            if payment.remittance is None:
                payment.remittance = store_file(f"remittance-{payment.pk:06}.pdf", content, PDF)
                payment.save(update_fields=["remittance"])
    return payment.remittance


def _render(payment: Payment) -> bytes:
    entries = payment.entries
    count = entries.count()
    context = {
        "payment": payment,
        "arrival_date": next_working_day(payment.run.processing_date),
        "count": count,
        "has_deductions": entries.filter(amount__lt=0, recovery=None).exists(),
    }
    if count > MAX_LINES:
        context["years"] = balances(entries, "year")
    else:
        context["entries"] = entries.for_display()
    return render_pdf("payments/remittance_pdf.html", context)

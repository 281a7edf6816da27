"""What has happened since a run was prepared that its authoriser or sender should know."""

from datetime import date

from django.conf import settings
from django.db.models import QuerySet

from portal.formatting import first_few
from rebates.payments.due import payable_entries
from rebates.payments.models import Payment, PaymentRun
from tariffs.method.periods import long_date


def why_not_authorise(run: PaymentRun, today: date) -> str:
    """What stops anyone from authorising a prepared run, or nothing."""
    if changed := _names(run.payments.filter(account__replaced_at__isnull=False)):
        cause = f"The bank details of {changed} changed after this run was prepared."
    elif run.processing_date < today:
        cause = f"The processing date, {long_date(run.processing_date)}, has passed."
    elif run.is_illustrative and not settings.DEMO:
        cause = "This run includes illustrative figures, which only the demo can pay."
    else:
        return ""
    return f"{cause} Cancel it and prepare another."


def cautions(run: PaymentRun, today: date) -> list[str]:
    """Reasons to think again about an unsent run. None of them stops it."""
    if run.status not in (PaymentRun.Status.PREPARED, PaymentRun.Status.AUTHORISED):
        return []
    found = []
    if run.status == PaymentRun.Status.AUTHORISED and (cause := why_not_authorise(run, today)):
        found.append(f"{cause} If the bank already has the file, mark it as sent instead.")
    lowered = payable_entries().filter(amount__lt=0, area__in=run.areas)
    if names := _names(run.payments.filter(operator__in=lowered.values("operator"))):
        found.append(
            f"A rebate of {names} has been lowered since this run was prepared. That will come "
            "off a later payment, unless you cancel this run and prepare another."
        )
    bounced = Payment.objects.filter(status=Payment.Status.RETURNED).exclude(
        run__status=PaymentRun.Status.REJECTED
    )
    if names := _names(run.payments.filter(account__in=bounced.values("account"))):
        found.append(f"An earlier payment to the same account of {names} was returned.")
    return found


def _names(payments: QuerySet[Payment]) -> str:
    return first_few(list(payments.values_list("operator__name", flat=True)))

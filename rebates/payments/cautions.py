"""What has happened since a run was prepared that its authoriser or sender should know."""

from collections.abc import Iterator
from datetime import date

from django.conf import settings
from django.db.models import F, Q, QuerySet

from portal.formatting import first_few
from rebates.claims.models import Claim
from rebates.payments.due import (
    operators_owing_outside,
    operators_with_pending_reductions,
    payable_entries,
)
from rebates.payments.models import Hold, Payment, PaymentRun
from rebates.payments.working_days import earliest_processing_date, submission_deadline
from tariffs import labels
from tariffs.method.periods import long_date

START_AGAIN = "Cancel it and prepare another."


def why_not_authorise(run: PaymentRun, today: date) -> str:
    """Return what stops anyone from authorising a prepared run, with its remedy, or nothing."""
    if cause := _fault_of_run(run, today):
        return f"{cause} {START_AGAIN}"
    causes = list(_changed_payees(run))
    if settings.STRICT_CONTROLS:
        causes += _overpayments(run)
    return f"{' '.join(causes)} Drop each such payment, or cancel the run." if causes else ""


def cautions(run: PaymentRun, today: date) -> list[str]:
    """Return reasons to think again about an unsent run. None of them stops it."""
    if run.status == PaymentRun.Status.AUTHORISED:
        causes = [_fault_of_run(run, today), *_changed_payees(run), *_overpayments(run)]
        advice = f"{START_AGAIN} If the bank already has the file, mark it as sent instead."
        found = [" ".join(filter(None, [*causes, advice]))] if any(causes) else []
    elif run.status == PaymentRun.Status.PREPARED:
        advice = "Drop the payment, or the difference will have to be recovered."
        causes = [] if settings.STRICT_CONTROLS else list(_overpayments(run))
        found = [f"{cause} {advice}" for cause in causes]
    else:
        return []
    recalculating = Claim.objects.standing().filter(calculated_version__lt=F("inputs_version"))
    if names := _names(run.payments.filter(operator__in=recalculating.values("network__operator"))):
        found.append(f"A rebate of {names} is being worked out again, and may fall.")
    returned = Payment.objects.filter(status=Payment.Status.RETURNED).exclude(
        run__status=PaymentRun.Status.REJECTED
    )
    if names := _names(run.payments.filter(account__in=returned.values("account"))):
        found.append(f"An earlier payment to the same account of {names} was returned.")
    return found


def _fault_of_run(run: PaymentRun, today: date) -> str:
    if run.processing_date < today:
        return f"The processing date, {long_date(run.processing_date)}, has passed."
    if settings.STRICT_CONTROLS and run.processing_date < earliest_processing_date(today):
        deadline = submission_deadline(run.processing_date)
        return f"The bank's deadline, {deadline:%H:%M} on {long_date(deadline.date())}, has passed."
    if not labels.can_be_paid(run):
        return "This run includes estimates, which only the demo can pay."
    return ""


def _changed_payees(run: PaymentRun) -> Iterator[str]:
    if names := _names(run.payments.filter(account__replaced_at__isnull=False)):
        yield (
            f"The bank details of {names} changed after this run was prepared, or need "
            "verifying again."
        )
    held = Hold.objects.in_force().values("operator")
    if names := _names(run.payments.filter(operator__in=held)):
        yield f"Payments to {names} are on hold."


def _overpayments(run: PaymentRun) -> Iterator[str]:
    if names := _names(run.payments.filter(operator__in=operators_with_pending_reductions())):
        yield f"A reduction for {names} awaits approval."
    lowered = payable_entries().filter(amount__lt=0, area__in=run.areas)
    # An operator that owes money in another area would have been left out of the run.
    debtors = operators_owing_outside(run.areas, payable_entries())
    is_overpaid = Q(operator__in=lowered.values("operator")) | Q(operator__in=debtors)
    if names := _names(run.payments.filter(is_overpaid)):
        yield f"A rebate of {names} has been lowered since this run was prepared."


def _names(payments: QuerySet[Payment]) -> str:
    """Name the operators of those of `payments` that are still in their run."""
    kept = payments.filter(dropped_at=None)
    return first_few(list(kept.values_list("operator__name", flat=True)))

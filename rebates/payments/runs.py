"""A run's steps up to authorisation. Each checks, changes and logs in one transaction."""

from collections.abc import Collection
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal import audit
from portal.errors import Refused
from portal.formatting import pounds
from portal.models import User
from portal.second_person import NotASecondPerson
from rebates.operators.models import Operator
from rebates.payments import notices
from rebates.payments.access import require_finance_in, require_reason
from rebates.payments.authorisation import why_not_authoriser
from rebates.payments.bacs import MAX_ITEM, configured_payer
from rebates.payments.cautions import why_not_authorise
from rebates.payments.due import Payee, Standing, payable_entries, payees
from rebates.payments.models import Payment, PaymentLine, PaymentRun, RunArea
from rebates.payments.run_files import write_files
from rebates.payments.totals import RunTotals, vat_on
from rebates.payments.working_days import earliest_processing_date, is_working_day, next_working_day
from tariffs import labels
from tariffs.method.periods import long_date

Status = PaymentRun.Status
# A date further off than this is more likely a slip than a plan, and would tie up the entries.
FURTHEST_AHEAD = timedelta(days=30)


class BadProcessingDate(Refused):
    """Bacs could not process a run on that day."""


class NothingToPay(Refused):
    """No operator is ready to be paid in those licence areas."""


class CannotAuthorise(Refused):
    """Something has changed since the run was prepared."""


class WrongRunStatus(Refused):
    """The run's status does not allow this step."""


@transaction.atomic
def prepare_run(
    *, preparer: User, areas: Collection[int], processing_date: date, today: date
) -> PaymentRun:
    """Set aside a payment for each operator who is ready to be paid in `areas`."""
    require_finance_in(preparer, areas)
    configured_payer()
    check_processing_date(processing_date, today)
    _lock_operators(payable_entries().filter(area__in=areas).values("operator"))
    ready = _ready_payees(areas)
    run = PaymentRun.objects.create(
        processing_date=processing_date,
        vat_percent=settings.VAT_PERCENT,
        **labels.inherited(*ready),
        prepared_by=preparer,
    )
    try:
        _add_payments(run, ready, settings.VAT_PERCENT)
    except IntegrityError as error:
        raise NothingToPay("Another run has just taken some of this. Try again.") from error
    totals = RunTotals.of(run)
    audit.record(run, "run.prepared", f"Prepared {totals}", actor=preparer, total=totals.total)
    notices.ask_for_authorisation(run, totals)
    return run


def _ready_payees(areas: Collection[int]) -> list[Payee]:
    everyone = payees(areas)
    if ready := [payee for payee in everyone if payee.standing == Standing.READY]:
        return ready
    cause = "Anything due is held, or is in another run."
    if any(payee.standing == Standing.TOO_LARGE for payee in everyone):
        cause += f" Bacs takes at most {pounds(MAX_ITEM)} in one payment."
    raise NothingToPay(f"There is nothing to pay in those areas. {cause}")


def check_processing_date(day: date, today: date) -> None:
    """Raise `BadProcessingDate` unless Bacs could process a new run on `day`."""
    if day < today:
        raise BadProcessingDate("The processing date cannot be in the past.")
    if day > today + FURTHEST_AHEAD:
        raise BadProcessingDate(
            f"The processing date must be within the next {FURTHEST_AHEAD.days} days."
        )
    if not is_working_day(day):
        raise BadProcessingDate(
            f"{long_date(day)} is a weekend or a bank holiday in England. "
            f"The next working day is {long_date(next_working_day(day))}."
        )
    if settings.STRICT_CONTROLS and day < (earliest := earliest_processing_date(today)):
        raise BadProcessingDate(
            "The bank needs the file on the working day before the processing date. "
            f"The earliest that you can choose is {long_date(earliest)}."
        )


def _lock_operators(ids: QuerySet[Any, Any]) -> None:
    """Lock these operators in order of id, against other runs and changes of bank details."""
    operators = Operator.objects.filter(pk__in=ids).order_by("pk")
    list(operators.select_for_update(no_key=True).values_list("pk"))


def _add_payments(run: PaymentRun, ready: list[Payee], vat_percent: Decimal) -> None:
    areas = {item.area for payee in ready for item in payee.items}
    RunArea.objects.bulk_create(RunArea(run=run, area=area) for area in areas)
    payments = Payment.objects.bulk_create(
        Payment(
            run=run,
            operator=payee.operator,
            account=payee.account,
            net=payee.net,
            vat=vat_on(payee.net, vat_percent),
            **labels.inherited(payee),
        )
        for payee in ready
        if payee.account
    )
    lines = (
        PaymentLine(payment_id=payment.pk, entry_id=item.entry_id)
        for payment, payee in zip(payments, ready, strict=True)
        for item in payee.items
    )
    PaymentLine.objects.bulk_create(lines, batch_size=2000)


@transaction.atomic
def drop_payment(*, payment: Payment, user: User, reason: str) -> None:
    """Take one payment out of a prepared run, so that it is due again, and tell its operator.

    Dropping the last payment cancels the run.
    """
    run = payment.run
    lock_run(run, user, Status.PREPARED)
    require_reason(reason)
    kept = run.payments.not_dropped()
    dropped = {"status": Payment.Status.CANCELLED, "dropped_at": timezone.now()}
    if not kept.filter(pk=payment.pk).update(drop_reason=reason, **dropped):
        raise Refused(f"{payment} has already been dropped.")
    payment.lines.update(is_live=False)
    payment.refresh_from_db()
    summary = f"Dropped {payment} to {payment.operator}: {reason}"
    audit.record(run, "payment.dropped", summary, actor=user, payment=payment.pk)
    notices.tell_of_drop(payment)
    if not kept.exists():
        set_status(run, Status.CANCELLED, user, "Cancelled the run, as no payment is left in it")


@transaction.atomic
def authorise_run(*, run: PaymentRun, authoriser: User, today: date) -> None:
    """Write the Bacs file and the finance CSV, which never change afterwards."""
    lock_run(run, authoriser, Status.PREPARED)
    if cause := why_not_authoriser(run, authoriser):
        raise NotASecondPerson(cause)
    _lock_operators(run.payments.values("operator"))
    if obstacle := why_not_authorise(run, today):
        raise CannotAuthorise(obstacle)
    run.authorised_by, run.authorised_at = authoriser, timezone.now()
    files = write_files(run, today)
    summary = f"Authorised {RunTotals.of(run)}"
    set_status(run, Status.AUTHORISED, authoriser, summary, bacs_sha256=files.bacs_sha256)


def lock_run(run: PaymentRun, user: User, *allowed: PaymentRun.Status) -> None:
    """Check the role, then lock and reload the run so that its status holds until the commit."""
    require_finance_in(user, run.areas)
    run.refresh_from_db(from_queryset=PaymentRun.objects.select_for_update(no_key=True))
    if run.status not in allowed:
        raise WrongRunStatus(
            f"You cannot do that, because the run's status is '{run.get_status_display()}'."
        )


def set_status(
    run: PaymentRun, status: PaymentRun.Status, actor: User, summary: str, **details: Any
) -> None:
    run.status = status
    run.save()
    audit.record(run, f"run.{status}", summary, actor=actor, **details)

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
from portal.access import require_role
from portal.errors import Refused
from portal.models import Role, User
from rebates.operators.models import Operator
from rebates.payments import notices
from rebates.payments.bacs import configured_payer
from rebates.payments.cautions import why_not_authorise
from rebates.payments.due import Payee, Standing, payable_entries, payees
from rebates.payments.models import Payment, PaymentLine, PaymentRun, RunArea
from rebates.payments.run_files import write_files
from rebates.payments.totals import RunTotals, vat_on
from rebates.payments.working_days import is_working_day, next_working_day
from tariffs.method.periods import long_date

Status = PaymentRun.Status
# A date further off than this is more likely a slip than a plan, and would tie up the entries.
FURTHEST_AHEAD = timedelta(days=30)


class BadProcessingDate(Refused):
    pass


class NothingToPay(Refused):
    pass


class CannotAuthorise(Refused):
    pass


class WrongRunStatus(Refused):
    pass


@transaction.atomic
def prepare_run(
    *, preparer: User, areas: Collection[int], processing_date: date, today: date
) -> PaymentRun:
    """Set aside a payment for each operator who is ready to be paid in `areas`."""
    for area in areas:
        require_role(preparer, Role.FINANCE, area)
    configured_payer()
    check_processing_date(processing_date, today)
    _lock_operators(payable_entries().filter(area__in=areas).values("operator"))
    ready = [payee for payee in payees(areas) if payee.standing == Standing.READY]
    if not ready:
        raise NothingToPay(
            "There is nothing to pay in those areas. Anything due is held, or is in another run."
        )
    run = PaymentRun.objects.create(
        processing_date=processing_date,
        vat_percent=settings.VAT_PERCENT,
        is_illustrative=any(payee.is_illustrative for payee in ready),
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
            is_illustrative=payee.is_illustrative,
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
def authorise_run(*, run: PaymentRun, authoriser: User, today: date) -> None:
    """Write the Bacs file and the finance CSV, which never change afterwards."""
    lock_run(run, authoriser, Status.PREPARED)
    if authoriser.pk == run.prepared_by_id:
        raise Refused("You prepared this run, so someone else in finance must authorise it.")
    _lock_operators(run.payments.values("operator"))
    if obstacle := why_not_authorise(run, today):
        raise CannotAuthorise(obstacle)
    run.authorised_by, run.authorised_at = authoriser, timezone.now()
    files = write_files(run, today)
    summary = f"Authorised {RunTotals.of(run)}"
    set_status(run, Status.AUTHORISED, authoriser, summary, bacs_sha256=files.bacs_sha256)


def lock_run(run: PaymentRun, user: User, *allowed: PaymentRun.Status) -> None:
    """Check the role, then lock and reload the run so that its status holds until the commit."""
    for area in run.areas:
        require_role(user, Role.FINANCE, area)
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

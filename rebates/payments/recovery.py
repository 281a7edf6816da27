"""Settling a debt. Each step locks the operator, posts to the ledger, logs, and tells them."""

from collections.abc import Collection
from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from portal import audit
from portal.errors import Refused
from portal.files import PDF, store_file
from portal.formatting import pounds
from portal.models import Role, User
from portal.pdf import render_pdf
from portal.second_person import require_second_person
from rebates.operators.models import Operator
from rebates.payments import notices
from rebates.payments.access import require_finance_for, require_finance_in, require_reason
from rebates.payments.bacs import configured_payer
from rebates.payments.debts import Debt, debt_of, repayable_by
from rebates.payments.ledger import post_recovery, post_reversal, unreversed
from rebates.payments.models import DemandLetter, Payment, Recovery, WriteOffRequest
from rebates.payments.totals import vat_on
from tariffs.labels import labelled, labelled_name
from tariffs.method.periods import long_date
from tariffs.method.rounding import NIL, PENNY, to_penny

TIME_TO_PAY = timedelta(days=30)
# A longer demand lists the oldest, and adds up the rest.
MAX_DEMAND_LINES = 200


class NothingOwed(Refused):
    """The operator has no debt in the person's licence areas."""


class BadAmount(Refused):
    """An amount is not in pounds and pence, or is more than is owed."""


def amount_to_repay(debt: Debt) -> Decimal:
    """Return the debt with any VAT that was paid on it."""
    return debt.amount + vat_on(debt.amount, _vat_percent_for(debt.operator))


def _vat_percent_for(operator: Operator) -> Decimal:
    """Return the rate of VAT on the operator's latest payment."""
    paid = operator.payments.filter(status=Payment.Status.PAID).order_by("-pk")
    return paid.values_list("run__vat_percent", flat=True).first() or NIL


@transaction.atomic
def issue_demand(*, operator: Operator, user: User, today: date) -> Recovery:
    """Ask the operator, in a PDF, to repay all that it owes in the person's licence areas."""
    require_finance_for(user, operator)
    debt = _lock_debt(operator, user.areas_for(Role.FINANCE))
    _require_no_payment_under_way(operator)
    vat_percent = _vat_percent_for(operator)
    demand = Recovery(
        operator=operator,
        kind=Recovery.Kind.DEMAND,
        net=debt.amount,
        vat=vat_on(debt.amount, vat_percent),
        effective_date=today,
        due_date=today + TIME_TO_PAY,
        recorded_by=user,
    )
    earlier = operator.recoveries.demands().last()
    if earlier and (earlier.net, earlier.effective_date) == (demand.net, today):
        raise Refused(f"{earlier} has already asked for this today.")
    post_recovery(demand, debt.parts)
    _write_letter(demand, debt, vat_percent, is_repeat=earlier is not None)
    _log(demand, "debt.demanded", f"Issued {demand}, for {_amount(demand)}", user)
    notices.tell_of_demand(demand)
    return demand


@transaction.atomic
def record_receipt(
    *,
    operator: Operator,
    user: User,
    amount: Decimal,
    received_date: date,
    reference: str,
    today: date,
) -> Recovery:
    """Set money from the operator against its oldest overpayments. `amount` includes any VAT."""
    require_finance_for(user, operator)
    require_reason(reference)
    operator.lock()
    debt = repayable_by(operator, user.areas_for(Role.FINANCE))
    if debt is None:
        raise NothingOwed(
            f"{operator} has nothing to repay in your licence areas. If a run that is not yet "
            "authorised takes the overpayment back, drop that payment first. If it was written "
            "off, reverse the write-off first. Otherwise, refund this money from the bank."
        )
    if not debt.since <= received_date <= today:
        raise Refused(
            f"The date received must be from {long_date(debt.since)}, when the debt arose, "
            "to today."
        )
    # Each instalment's VAT is rounded, so the rest of a demand may be a penny more for each.
    instalments = operator.recoveries.filter(
        kind=Recovery.Kind.RECEIPT, vat__gt=0, effective_date__gte=debt.since
    )
    _check_amount(amount, amount_to_repay(debt), leeway=PENNY * instalments.count())
    net = min(to_penny(amount * 100 / (100 + _vat_percent_for(operator))), debt.amount)
    receipt = Recovery(
        operator=operator,
        kind=Recovery.Kind.RECEIPT,
        net=net,
        vat=amount - net,
        effective_date=received_date,
        note=reference,
        recorded_by=user,
    )
    _require_not_recorded(receipt)
    post_recovery(receipt, debt.oldest(net))
    summary = f"Recorded {_amount(receipt)}, received on {long_date(received_date)}: {reference}"
    _log(receipt, "debt.received", summary, user)
    notices.tell_of_receipt(receipt)
    return receipt


@transaction.atomic
def propose_write_off(
    *, operator: Operator, user: User, amount: Decimal, reason: str
) -> WriteOffRequest:
    """Ask a second person to agree to write off `amount` of the debt, oldest first."""
    require_finance_for(user, operator)
    require_reason(reason)
    debt = _lock_debt(operator, user.areas_for(Role.FINANCE))
    _require_no_payment_under_way(operator)
    _check_amount(amount, debt.amount)
    if operator.write_off_requests.waiting().exists():
        raise Refused("A write-off for this operator is already waiting for a second person.")
    request = operator.write_off_requests.create(
        amount=amount, areas=debt.areas, reason=reason, proposed_by=user
    )
    summary = f"Proposed writing off {pounds(amount)}: {reason}"
    audit.record(operator, "debt.write_off_proposed", summary, actor=user, staff_only=True)
    notices.ask_for_agreement(request)
    return request


@transaction.atomic
def agree_write_off(*, request: WriteOffRequest, user: User, today: date) -> Recovery:
    """Post the write-off. Raises `NotASecondPerson`, or `Refused` if the debt has since fallen."""
    _close_request(request, user)
    require_second_person(first=request.proposed_by, second=user, role=Role.FINANCE)
    debt = _lock_debt(request.operator, request.areas)
    _require_no_payment_under_way(request.operator)
    if request.amount > debt.amount:
        raise BadAmount(
            f"The debt has since fallen to {pounds(debt.amount)}. Decline this write-off, and "
            "propose another."
        )
    write_off = Recovery(
        operator=request.operator,
        kind=Recovery.Kind.WRITE_OFF,
        net=request.amount,
        effective_date=today,
        note=request.reason,
        recorded_by=request.proposed_by,
        agreed_by=user,
    )
    post_recovery(write_off, debt.oldest(request.amount))
    _log(write_off, "debt.written_off", f"Wrote off {_amount(write_off)}", user)
    notices.tell_of_write_off(write_off)
    return write_off


@transaction.atomic
def decline_write_off(*, request: WriteOffRequest, user: User, reason: str) -> None:
    """Close the request and leave the debt. Whoever proposed it may withdraw it in this way."""
    _close_request(request, user)
    require_reason(reason)
    summary = f"Declined to write off {pounds(request.amount)}: {reason}"
    audit.record(request.operator, "debt.write_off_declined", summary, actor=user, staff_only=True)


@transaction.atomic
def reverse_recovery(*, recovery: Recovery, user: User, reason: str, today: date) -> Recovery:
    """Undo a mistaken receipt or write-off, dated today, so that the money is owed again."""
    require_finance_in(user, recovery.areas)
    require_reason(reason)
    if recovery.kind == Recovery.Kind.DEMAND or recovery.reverses_id:
        raise Refused("Only a receipt or a write-off can be reversed.")
    recovery.operator.lock()
    parts = unreversed(recovery)
    if not parts:
        raise Refused(f"{recovery} is already reversed.")
    return post_reversal(recovery, parts, actor=user, reason=reason, today=today)


def _lock_debt(operator: Operator, areas: Collection[int]) -> Debt:
    operator.lock()
    debt = debt_of(operator, areas)
    if debt is None:
        raise NothingOwed(
            f"{operator} owes nothing in your licence areas. Any overpayment has been settled, or "
            "set against its rebates."
        )
    return debt


def _require_no_payment_under_way(operator: Operator) -> None:
    """Refuse while a payment could still be stopped, as the size of the debt is not yet known."""
    unfinished = (Payment.Status.PLANNED, Payment.Status.SENT)
    if payment := operator.payments.filter(status__in=unfinished).first():
        raise Refused(
            f"Payment {payment} to {operator} is not yet paid, so the debt may change. Drop it "
            "from its run, or wait until the run is marked as paid."
        )


def _check_amount(amount: Decimal, owed: Decimal, leeway: Decimal = NIL) -> None:
    if amount <= 0 or amount != to_penny(amount):
        raise BadAmount("Enter an amount above nil, in pounds and pence.")
    if amount > owed + leeway:
        raise BadAmount(f"Only {pounds(owed)} is owed. Enter that much, or less.")


def _require_not_recorded(receipt: Recovery) -> None:
    """Refuse a second copy of a bank statement's line, as when a form is sent twice."""
    same = {name: getattr(receipt, name) for name in ("kind", "net", "effective_date", "note")}
    if earlier := receipt.operator.recoveries.filter(reversals=None, **same).first():
        raise Refused(
            f"{earlier} has the same amount, date and reference. If this is a second payment, "
            "give it a different reference."
        )


def _close_request(request: WriteOffRequest, user: User) -> None:
    require_finance_in(user, request.areas)
    request.operator.lock()
    waiting = WriteOffRequest.objects.waiting().filter(pk=request.pk)
    if not waiting.update(decided_at=timezone.now()):
        raise Refused("This write-off has already been decided.")


def _write_letter(demand: Recovery, debt: Debt, vat_percent: Decimal, *, is_repeat: bool) -> None:
    rest = Debt(debt.operator, debt.parts[MAX_DEMAND_LINES:])
    context = {
        "demand": demand,
        "parts": debt.parts[:MAX_DEMAND_LINES],
        "rest": rest,
        "vat_percent": vat_percent,
        "account": configured_payer().account,
        "is_repeat": is_repeat,
    }
    name = labelled_name(f"demand-{demand.pk:06}", demand)
    pdf = store_file(f"{name}.pdf", render_pdf("payments/demand_pdf.html", context), PDF)
    DemandLetter.objects.create(demand=demand, pdf=pdf)


def _amount(recovery: Recovery) -> str:
    return labelled(recovery.total, recovery)


def _log(recovery: Recovery, action: str, summary: str, actor: User) -> None:
    audit.record(recovery.operator, action, summary, actor=actor, **recovery.logged_details)

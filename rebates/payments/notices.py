"""Emails about runs, payments, holds and debts."""

from django.urls import reverse

from portal.formatting import pounds
from portal.mail import notify
from portal.models import Role
from portal.second_person import why_not_second_person
from rebates.operators.models import Operator
from rebates.payments.access import finance_staff
from rebates.payments.authorisation import eligible_authorisers
from rebates.payments.models import Hold, Payment, PaymentRun, Recovery, WriteOffRequest
from rebates.payments.totals import RunTotals
from rebates.payments.working_days import next_working_day
from tariffs.labels import labelled
from tariffs.method.periods import long_date


def possible_authorisers(run: PaymentRun) -> set[str]:
    """Return the addresses of those who may authorise the run."""
    return {user.email for user in eligible_authorisers(run)}


def ask_for_authorisation(run: PaymentRun, totals: RunTotals) -> None:
    notify(
        possible_authorisers(run),
        f"Payment run {run.pk} needs authorising",
        [
            f"{run.prepared_by} has prepared {totals}.",
            f"Its processing date is {long_date(run.processing_date)}. Check it, then authorise "
            "or cancel it in time for the file to reach the bank.",
        ],
        link_text="Check the run",
        link_path=run.get_absolute_url(),
    )


def tell_of_payment(payment: Payment) -> None:
    arrival = long_date(next_working_day(payment.run.processing_date))
    marked = "with your roll number" if payment.account.roll_number else payment
    _tell_payee(
        payment,
        "Your rebate is on its way",
        f"We are paying {_amount(payment)} to {payment.operator}. It should reach your account "
        f"ending {payment.account.account_number[-4:]} on {arrival}, marked {marked}.",
        "You need do nothing. The remittance advice lists the statements that it pays.",
        link_text="Get your remittance advice",
    )


def tell_of_return(payment: Payment) -> None:
    _tell_payee(
        payment,
        "Your rebate payment came back to us",
        f"Payment {payment}, of {_amount(payment)} to {payment.operator}, was returned. "
        "The reason given was:",
        payment.return_reason,
        "Check your bank details now, and change them if they are wrong. We will pay it again.",
    )


def tell_of_delay(payment: Payment) -> None:
    _tell_payee(
        payment,
        "Your rebate payment is delayed",
        f"Our bank did not make payment {payment}, of {_amount(payment)} to {payment.operator}.",
        "We are sorry. You need do nothing: we will pay it again, with a new remittance advice.",
    )


def tell_of_drop(payment: Payment) -> None:
    _tell_operator(
        payment.operator,
        "Your rebate payment is delayed",
        f"We have left a payment of {_amount(payment)} to {payment.operator} out of our next "
        "payment run. The reason is:",
        payment.drop_reason,
        "Whatever is due to you will go in a later run. We will email you when it is on its way.",
    )


def tell_of_hold(hold: Hold) -> None:
    _tell_operator(
        hold.operator,
        "Your rebate payments are on hold",
        f"We have put payments to {hold.operator} on hold. The reason is:",
        hold.reason,
        "Your rebates go on building up, and we will tell you when payments start again.",
    )


def tell_of_release(hold: Hold, reason: str) -> None:
    _tell_operator(
        hold.operator,
        "Your rebate payments are no longer on hold",
        f"We have lifted the hold on payments to {hold.operator}. The reason is:",
        reason,
        "You need do nothing.",
    )


def tell_of_demand(demand: Recovery) -> None:
    assert demand.due_date
    _tell_operator(
        demand.operator,
        f"Please repay {_amount(demand)} ({demand})",
        f"We have paid {demand.operator} more than its rebates came to. Please repay "
        f"{_amount(demand)} by {long_date(demand.due_date)}, quoting {demand}.",
        "Sign in for the demand, which shows how this arose and which account to pay. We never "
        "give our bank details by email.",
        link_text="Get the demand",
    )


def tell_of_receipt(receipt: Recovery) -> None:
    _tell_operator(
        receipt.operator,
        "We have received your repayment",
        f"Thank you. We received {_amount(receipt)} from {receipt.operator} on "
        f"{long_date(receipt.effective_date)}, and have taken it off what you owe.",
    )


def tell_of_write_off(write_off: Recovery) -> None:
    _tell_operator(
        write_off.operator,
        "We have written off an overpayment",
        f"{write_off.operator} need not repay {_amount(write_off)} that we overpaid. "
        "The reason is:",
        write_off.note,
    )


def tell_of_reversal(reversal: Recovery) -> None:
    what = reversal.get_kind_display().lower()
    _tell_operator(
        reversal.operator,
        f"We have reversed a {what}",
        f"We have reversed {labelled(-reversal.total, reversal)} of {reversal.reverses}, on the "
        f"account of {reversal.operator}. The reason is:",
        reversal.note,
        "Sign in to see where your account now stands.",
    )


def ask_for_agreement(request: WriteOffRequest) -> None:
    first = request.proposed_by
    notify(
        [
            user.email
            for user in finance_staff(request.areas)
            if not why_not_second_person(first=first, second=user, role=Role.FINANCE)
        ],
        "A write-off needs a second person",
        [
            f"{first} proposes to write off {pounds(request.amount)} that {request.operator} owes. "
            "The reason is:",
            request.reason,
        ],
        link_text="Agree or decline",
        link_path=reverse("admin:payments_payeeaccount_change", args=[request.operator_id]),
    )


def _amount(of: Payment | Recovery) -> str:
    amount = labelled(of.total, of)
    return f"{amount} including VAT" if of.vat else amount


def _tell_payee(
    payment: Payment, subject: str, *paragraphs: str, link_text: str = "See your payments"
) -> None:
    _tell_operator(payment.operator, f"{subject} ({payment})", *paragraphs, link_text=link_text)


def _tell_operator(
    operator: Operator, subject: str, *paragraphs: str, link_text: str = "See your payments"
) -> None:
    path = reverse("payments:list", args=[operator.pk])
    notify(operator.member_emails(), subject, paragraphs, link_text=link_text, link_path=path)

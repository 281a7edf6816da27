"""Emails about runs and payments."""

from django.urls import reverse

from portal.formatting import labelled
from portal.mail import notify
from portal.models import Role, User
from rebates.payments.models import Payment, PaymentRun
from rebates.payments.totals import RunTotals
from rebates.payments.working_days import next_working_day
from tariffs.method.periods import long_date


def possible_authorisers(run: PaymentRun) -> set[str]:
    """The addresses of those, other than its preparer, with the Finance role in all its areas."""
    staff = (User.objects.with_role(Role.FINANCE, area) for area in run.areas)
    emails = (set(people.values_list("email", flat=True)) for people in staff)
    return set.intersection(*emails) - {run.prepared_by.email}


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
    _tell_payee(
        payment,
        "Your rebate is on its way",
        f"We are paying {_amount(payment)} to {payment.operator}. It should reach your account "
        f"ending {payment.account.account_number[-4:]} on {arrival}, marked {payment}.",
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
        "We will pay it again. Check your bank details now, and change them if they are wrong.",
    )


def tell_of_delay(payment: Payment) -> None:
    _tell_payee(
        payment,
        "Your rebate payment is delayed",
        f"Our bank did not make payment {payment}, of {_amount(payment)} to {payment.operator}.",
        "We are sorry. You need do nothing: we will pay it again, with a new remittance advice.",
    )


def _amount(payment: Payment) -> str:
    amount = labelled(payment.total, payment.is_illustrative)
    return f"{amount} including VAT" if payment.vat else amount


def _tell_payee(
    payment: Payment, subject: str, *paragraphs: str, link_text: str = "See your payments"
) -> None:
    notify(
        payment.operator.member_emails(),
        f"{subject} ({payment})",
        paragraphs,
        link_text=link_text,
        link_path=reverse("payments:list", args=[payment.operator_id]),
    )

"""Closing one's own account."""

from django.conf import settings
from django.db import transaction
from django.urls import reverse

from portal import audit
from portal.errors import Refused
from portal.mail import notify
from portal.models import Event, User
from rebates.claims.models import Claim
from rebates.claims.models.claims import ClaimQuerySet
from rebates.operators.bank import require_password
from rebates.operators.colleagues import remove_colleague
from rebates.operators.models import Membership, Operator
from rebates.portfolios.models import Portfolio
from rebates.privacy import removal
from rebates.privacy.open_business import open_business


class CannotClose(Refused):
    """Something must be settled, or passed to someone else, before the account can close."""


def obstacles_to_closing(person: User) -> list[str]:
    """Return a sentence, with its remedy, for each thing that keeps the account open."""
    if person.is_staff:
        return ["Staff accounts are kept with their decisions. Ask an administrator to suspend it."]
    return [
        f"{operator} has {business}, and you are the only person who can act for it. "
        "Invite a colleague, and close your account once they have joined."
        for operator in Operator.objects.visible_to(person)
        if _is_alone_in(operator, person)
        and (business := next(filter(None, map(open_business, operator.networks.all())), ""))
    ]


@transaction.atomic
def close_account(*, person: User, password: str) -> None:
    """Remove the account, and the details of any organisation of theirs alone that never claimed.

    If they acted for one that did claim, the log keeps their address until retention removes it.
    Raises `WrongPassword` or `CannotClose`.
    """
    require_password(person, password)
    operators = list(Operator.objects.visible_to(person).order_by("pk"))
    for operator in operators:
        operator.lock()
    if obstacles := obstacles_to_closing(person):
        raise CannotClose(" ".join(obstacles))
    address = person.email
    for operator in operators:
        _leave(operator, person)
    for portfolio in Portfolio.objects.filter(agent=person, sent_at=None):
        removal.remove_portfolio_data(portfolio)
    removal.remove_account_data(person)
    summary = (
        f"Closed the account of {address}" if _acted_for_a_claimant(person) else "Closed an account"
    )
    audit.record(person, "account.closed", summary, actor=person, staff_only=True)
    notify(
        [address],
        "Your account is closed",
        [
            f"We have closed your account for {settings.DNO_NAME} rebates, as you asked.",
            "If you did not ask for this, contact us at once.",
        ],
        link_text="Read what we keep, and for how long",
        link_path=reverse("privacy"),
    )


def _leave(operator: Operator, person: User) -> None:
    if not _is_alone_in(operator, person):
        remove_colleague(operator=operator, user=person, colleague=person)
        _replace_as_contact(operator, person)
    elif not _submitted_claims().filter(network__operator=operator).exists():
        for network in operator.networks.all():
            removal.remove_network_data(network)
        removal.remove_operator_data(operator)


def _replace_as_contact(operator: Operator, person: User) -> None:
    """If they were its contact, name the colleague who has had the most access for longest."""
    if operator.contact_email.lower() != person.email.lower():
        return
    colleagues = operator.memberships.filter(user__is_active=True, user__is_staff=False)
    heir = min(colleagues, key=lambda each: (Membership.Role.values.index(each.role), each.pk)).user
    operator.contact_name, operator.contact_email = heir.name, heir.email
    operator.contact_phone = ""
    operator.save(update_fields=["contact_name", "contact_email", "contact_phone"])
    audit.record(operator, "operator.updated", f"Made {heir.email} the contact", actor=None)


def _is_alone_in(operator: Operator, person: User) -> bool:
    return not operator.memberships.filter(user__is_active=True).exclude(user=person).exists()


def _submitted_claims() -> ClaimQuerySet:
    return Claim.objects.exclude(request_date=None)


def _acted_for_a_claimant(person: User) -> bool:
    """Whether they registered or joined an organisation that has submitted a claim."""
    acted_on = Event.objects.filter(actor=person, subject_type="operators.operator")
    return _submitted_claims().filter(network__operator__in=acted_on.values("subject_id")).exists()

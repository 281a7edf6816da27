"""A copy of the data that the portal holds about one person."""

from typing import Any

import msgspec
from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from django.db.models import F
from django.utils import timezone

from portal import audit
from portal.models import Event, User
from rebates.claims.models import Message
from rebates.networks.models import Evidence, Network
from rebates.operators.models import Membership
from rebates.portfolios.models import Portfolio
from rebates.uploads.models import Upload

# Only what the operator itself gave is listed, so nothing here comes from the DNO's records.
ORGANISATION = (
    "name",
    "company_number",
    "address",
    "postcode",
    "contact_name",
    "contact_email",
    "contact_phone",
)
NETWORK = ("name", "address", "postcode", "boundary", "arrangement", "fully_settled_from")
MPAN = ("mpan", "label", "first_day", "last_day")
PORTFOLIO = ("agent_name", "address", "postcode", "contact_name", "contact_phone", "started_at")


def personal_data(person: User) -> bytes:
    """Return the person's data as JSON, with no password, key or token. The download is logged."""
    own_part = _staff_part(person) if person.is_staff else _operator_part(person)
    data = {"exported_at": timezone.now(), "account": _account(person), **own_part}
    audit.record(person, "account.exported", "Downloaded their own data", actor=person)
    return msgspec.json.format(msgspec.json.encode(data))


def _account(person: User) -> dict[str, Any]:
    return {
        "email": person.email,
        "name": person.name,
        "joined_at": person.joined_at,
        "last_signed_in_at": person.last_login,
        "addresses": list(EmailAddress.objects.filter(user=person).values("email", "verified")),
        "has_two_factor_sign_in": Authenticator.objects.filter(user=person).exists(),
        "api_tokens": list(
            person.api_tokens.values("name", "created_at", "last_used_date", "revoked_at")
        ),
    }


def _staff_part(person: User) -> dict[str, Any]:
    """List roles and actions. Summaries are left out, as they are about other people's claims."""
    return {
        "roles": list(person.grants.values("role", "area", "given_at")),
        "actions": list(Event.objects.filter(actor=person).reverse().values("at", "action")),
    }


def _operator_part(person: User) -> dict[str, Any]:
    actions = Event.objects.filter(actor=person, staff_only=False).reverse()
    messages = Message.objects.filter(author=person)
    evidence = Evidence.objects.filter(added_by=person)
    uploads = Upload.objects.filter(uploaded_by=person).reverse()
    return {
        "organisations": [_organisation(each) for each in person.memberships.order_by("pk")],
        "portfolios": list(Portfolio.objects.filter(agent=person).values(*PORTFOLIO)),
        "messages": list(messages.values("sent_at", "text", reference=F("claim__reference"))),
        "evidence": list(evidence.values("added_at", file_name=F("file__name"))),
        "uploads": list(uploads.values("uploaded_at", "kind", file_name=F("files__name"))),
        "actions": list(actions.values("at", "action", "summary")),
    }


def _organisation(membership: Membership) -> dict[str, Any]:
    operator = membership.operator
    networks = Network.objects.visible_to(membership.user).filter(operator=operator)
    return {
        **{name: getattr(operator, name) for name in ORGANISATION},
        "your_access": membership.access_in_words,
        "joined_at": membership.joined_at,
        "bank_accounts": [
            {"account": str(account), "added_at": account.added_at}
            for account in operator.bank_accounts.order_by("pk")
        ],
        "networks": [_network(network) for network in networks],
    }


def _network(network: Network) -> dict[str, Any]:
    return {
        **{name: getattr(network, name) for name in NETWORK},
        "mpans": list(network.supplies.values(*MPAN)),
        "claims": list(network.claims.order_by("pk").values("reference", "status", "request_date")),
    }

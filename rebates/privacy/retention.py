"""Applying PORTAL_RETENTION_YEARS: finding what closed long enough ago, and removing its data."""

from datetime import datetime, timedelta
from math import ceil

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from django.utils import timezone

from portal import audit
from portal.erasure import EVENTS_ERASED
from portal.models import Event, User
from rebates.networks.models import Network
from rebates.networks.services import lock_network
from rebates.operators.models import Membership, Operator
from rebates.portfolios.models import Portfolio
from rebates.privacy import removal
from rebates.privacy.open_business import open_business

# Housekeeping, and reading by auditors, do not start the period again.
NOT_ACTIVITY = (removal.DATA_REMOVED, "claim.calculated", "claim.exported", EVENTS_ERASED)


def apply_retention() -> dict[str, int]:
    """Remove the personal data of all that has been closed and untouched for the whole period.

    Networks go first, then portfolios and organisations with no network left, then accounts with
    no organisation left. Returns how many of each. It is safe to repeat.
    """
    if settings.RETENTION_YEARS is None:
        return {}
    cutoff = timezone.now() - timedelta(days=ceil(settings.RETENTION_YEARS * 365.25))
    # A buyer's claim rests on the seller's files, so later networks come first.
    networks = Network.objects.filter(added_at__lt=cutoff).order_by("-pk")
    portfolios = Portfolio.objects.filter(started_at__lt=cutoff)
    operators = Operator.objects.filter(registered_at__lt=cutoff)
    return {
        "network": sum(_expire_network(network, cutoff) for network in networks),
        "portfolio": sum(map(_expire_portfolio, portfolios)),
        "organisation": sum(_expire_operator(operator, cutoff) for operator in operators),
        "account": sum(map(_expire_account, _dormant_accounts(cutoff))),
    }


@transaction.atomic
def _expire_network(network: Network, cutoff: datetime) -> bool:
    lock_network(network)
    is_due = (
        (network.last_day is None or network.last_day < cutoff.date())
        and not _has_activity(cutoff, *_with_its_records(network))
        and not _is_network_removed(network)
        and not open_business(network)
        and all(map(_is_network_removed, Network.objects.filter(predecessor=network)))
    )
    if is_due:
        removal.remove_network_data(network)
    return is_due


def _expire_portfolio(portfolio: Portfolio) -> bool:
    networks = Network.objects.filter(claims__block__portfolio=portfolio)
    is_due = not _is_removed(portfolio) and all(map(_is_network_removed, networks))
    if is_due:
        removal.remove_portfolio_data(portfolio)
    return is_due


@transaction.atomic
def _expire_operator(operator: Operator, cutoff: datetime) -> bool:
    operator.lock()
    is_due = (
        not _has_activity(cutoff, operator)
        and not _is_removed(operator)
        and all(map(_is_network_removed, operator.networks.all()))
    )
    if is_due:
        removal.remove_operator_data(operator)
    return is_due


@transaction.atomic
def _expire_account(person: User) -> bool:
    """Close an account, or finish closing one, once its organisations' data has gone."""
    acted_on = Event.objects.filter(actor=person, subject_type="operators.operator")
    operators = Operator.objects.filter(
        Q(pk__in=Membership.objects.filter(user=person).values("operator"))
        | Q(pk__in=acted_on.values("subject_id"))
    )
    is_due = all(map(_is_removed, operators))
    if is_due:
        removal.remove_account_data(person)
        audit.record(person, removal.DATA_REMOVED, "Removed the name and address", actor=None)
    return is_due


def _dormant_accounts(cutoff: datetime) -> QuerySet[User]:
    """Return operators' accounts that have not been used since `cutoff`. Staff's are kept."""
    removed = Event.objects.filter(
        subject_type="portal.user", subject_id=OuterRef("pk"), action=removal.DATA_REMOVED
    )
    return (
        User.objects.filter(~Exists(removed), is_staff=False, joined_at__lt=cutoff)
        .exclude(last_login__gte=cutoff)
        .exclude(api_tokens__last_used_date__gte=cutoff.date())
    )


def _with_its_records(network: Network) -> list[Model]:
    return [network, *network.claims.all(), *network.uploads.all()]


def _has_activity(since: datetime, *subjects: Model) -> bool:
    return (
        audit.events_about(*subjects)
        .filter(at__gte=since)
        .exclude(action__in=NOT_ACTIVITY)
        .exists()
    )


def _is_network_removed(network: Network) -> bool:
    return _is_removed(*_with_its_records(network))


def _is_removed(*subjects: Model) -> bool:
    """Whether the subjects' data was removed, and nothing has been done with them since."""
    removal_event = audit.events_about(*subjects).filter(action=removal.DATA_REMOVED).first()
    return removal_event is not None and not _has_activity(removal_event.at, *subjects)

"""Stamps that change whenever a total could, so that it is added up again only then.

A total is cached under its stamp, which is read from the database on every request. A stamp is
made of counts and sums, so the order in which commits land does not matter. The latest times in it
tell one database from another, as after a restore.
"""

from collections.abc import Hashable

from django.db.models import Count, Max, Q, Sum

from portal.models import Event
from rebates.claims.models import Calculation, Claim, ClaimYear
from rebates.payments.models import LedgerEntry, Payment


def ledger_stamp() -> Hashable:
    """Return a value that changes with each ledger entry, and each payment paid or returned."""
    entries = LedgerEntry.objects.aggregate(Count("pk"), Max("posted_at"))
    payments = Payment.objects.aggregate(Count("paid_date"), Count("returned_date"))
    return (*entries.values(), *payments.values())


def report_stamp() -> Hashable:
    """Return a value that also changes with calculations, claims' statuses and networks."""
    calculations = Calculation.objects.aggregate(Count("pk"), Max("calculated_at"))
    # A year that goes back to an earlier calculation adds no row, but lowers this sum.
    current = ClaimYear.objects.aggregate(Sum("current"))
    # The log has every change to a claim's status, and to a name or a boundary.
    is_relevant = Q(subject_type__in=["networks.network", "operators.operator"]) | Q(
        subject_type="claims.claim", action__in=[f"claim.{status}" for status in Claim.Status]
    )
    changes = Event.objects.filter(is_relevant).count()
    return ledger_stamp(), *calculations.values(), *current.values(), changes

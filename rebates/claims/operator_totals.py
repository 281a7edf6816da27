"""What an operator's networks may yet be paid: `operator_view`'s years, summed by the database."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import F, Q, Sum
from django.db.models.functions import Coalesce

from rebates.claims.models import Claim, ClaimYear
from rebates.claims.models.calculations import ClaimYearQuerySet
from tariffs import labels
from tariffs.method.rounding import NIL, to_penny

LIVE = (Claim.Status.SUBMITTED, Claim.Status.QUERIED, Claim.Status.APPROVED)


@dataclass(frozen=True)
class Outlook:
    """Money that is not approved yet.

    `in_review` is what approving every new figure would add, and `estimate` is for later days.
    """

    in_review: Decimal = NIL
    is_estimate: bool = False
    estimate: Decimal = NIL
    waits_for_records: bool = False


def outlooks(rows: ClaimYearQuerySet) -> dict[int, Outlook]:
    """Add up the years of live claims by network, in one query. Estimates come rounded.

    An approved year whose list has since changed counts for nothing until that is accepted. Its
    figure from the operator's own answers would read as a rise or fall that nobody has proposed.
    """
    is_new = Q(shown__waiting_reason="") & (Q(statement=None) | Q(unaccepted_mpans=0))
    is_new &= ~Q(refused=F("current"))
    difference = F("shown__total") - Coalesce("statement__calculation__total", NIL)
    sums = (
        rows.filter(claim__status__in=LIVE)
        .order_by()
        .values_list("claim__network")
        .annotate(
            Sum("shown_estimate"),
            Sum("shown__held_mpans"),
            new=Sum(difference, filter=is_new),
            marked=Sum(difference, filter=is_new & labels.estimated("shown")),
        )
    )
    return {
        network: Outlook(
            to_penny(new or NIL), bool(marked), labels.rounded_estimate(estimate or NIL), bool(held)
        )
        for network, estimate, held, new, marked in sums
    }


def estimate_of(years: Iterable[ClaimYear]) -> Decimal:
    """Return the `Outlook.estimate` of one claim's years, which are already loaded."""
    return labels.rounded_estimate(sum((row.shown_estimate or NIL for row in years), NIL))


def combined(parts: Iterable[Outlook]) -> Outlook:
    parts = list(parts)
    return Outlook(
        sum((part.in_review for part in parts), NIL),
        labels.is_estimate(*parts),
        sum((part.estimate for part in parts), NIL),
        any(part.waits_for_records for part in parts),
    )

"""What an operator's networks may yet be paid: `operator_view`'s years, summed by the database."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Count, F, Q, Sum
from django.db.models.functions import Coalesce

from rebates.claims.models import Claim, ClaimYear
from rebates.claims.models.calculations import ClaimYearQuerySet
from tariffs import labels
from tariffs.method.rounding import NIL, to_penny

UNAPPROVED = (ClaimYear.State.READY, ClaimYear.State.UNCONFIRMED)


@dataclass(frozen=True)
class Outlook:
    """`in_review` is what approving every new figure would add. `estimate` is for later days."""

    in_review: Decimal = NIL
    is_illustrative: bool = False
    estimate: Decimal = NIL
    waits_for_records: bool = False


def outlooks(rows: ClaimYearQuerySet) -> dict[int, Outlook]:
    """Add up the years of live claims by network, in one query. Estimates come rounded.

    An approved year whose list has since changed counts for nothing until that is accepted. Its
    figure from the operator's own answers would read as a rise or fall that nobody has proposed.
    """
    is_new = Q(state__in=UNAPPROVED) & (Q(statement=None) | Q(unaccepted_mpans=0))
    difference = F("shown__total") - Coalesce("statement__calculation__total", NIL)
    live = rows.exclude(claim__status__in=[Claim.Status.REJECTED, Claim.Status.WITHDRAWN])
    sums = (
        live.filter(shown__isnull=False)
        .with_state(of="shown")
        .order_by()
        .values_list("claim__network")
        .annotate(
            Sum("shown_estimate"),
            in_review=Sum(difference, filter=is_new),
            marked=Count("pk", filter=labels.estimated("shown") & is_new),
            held=Sum("shown__held_mpans"),
        )
    )
    return {
        network: Outlook(
            to_penny(in_review or NIL),
            bool(marked),
            labels.rounded_estimate(estimate or NIL),
            bool(held),
        )
        for network, estimate, in_review, marked, held in sums
    }


def combined(parts: Iterable[Outlook]) -> Outlook:
    parts = list(parts)
    return Outlook(
        sum((part.in_review for part in parts), NIL),
        labels.is_estimate(*parts),
        sum((part.estimate for part in parts), NIL),
        any(part.waits_for_records for part in parts),
    )

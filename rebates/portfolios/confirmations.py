"""Confirming many networks' years at once."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import QuerySet

from portal.models import User
from rebates.claims.annual import confirm_year
from rebates.claims.models import ClaimYear
from rebates.operators.models import Operator


def years_to_confirm(user: User) -> QuerySet[ClaimYear]:
    """Return the years that await the user's confirmation, by client and then network."""
    own = ClaimYear.objects.filter(claim__network__operator__in=Operator.objects.acted_for_by(user))
    order = ("claim__network__operator__name", "claim__network__name", "claim", "year")
    return own.to_confirm().select_related("claim__network__operator").order_by(*order)


@transaction.atomic
def confirm_years(*, claim_years: Iterable[ClaimYear], user: User) -> None:
    """Confirm all of them or none."""
    for row in sorted(claim_years, key=lambda row: (row.claim_id, row.year)):  # The lock order.
        confirm_year(claim_year=row, user=user)

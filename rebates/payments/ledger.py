"""The one way in which money enters the ledger."""

from rebates.claims.models import Statement
from rebates.payments.models import LedgerEntry


def post_statement(statement: Statement) -> LedgerEntry:
    """Add the difference between a statement and the one that it replaces."""
    calculation, network = statement.calculation, statement.claim.network
    earlier = statement.previous.calculation.through_date if statement.previous else None
    # A further quarter or month is new rebate; a second look at the same days is an adjustment.
    is_new = statement.previous is None or bool(
        earlier and calculation.through_date and earlier < calculation.through_date
    )
    return LedgerEntry.objects.create(
        statement=statement,
        kind=LedgerEntry.Kind.REBATE if is_new else LedgerEntry.Kind.ADJUSTMENT,
        amount=statement.difference,
        operator_id=network.operator_id,
        network=network,
        area=network.area,
        boundary=network.boundary,
        year=statement.year,
        is_illustrative=calculation.is_illustrative,
        posted_at=statement.approved_at,
    )

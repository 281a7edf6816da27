"""Issuing statements, each of which adds its difference to the ledger."""

from collections.abc import Sequence
from datetime import timedelta

from django.conf import settings
from django.db.models import prefetch_related_objects

from portal import audit
from portal.areas import AREAS
from portal.formatting import pounds
from portal.jobs import enqueue_all
from portal.models import Event, User
from rebates.claims.models import Claim, ClaimYear, Statement
from rebates.claims.paid_days import reserve_paid_days
from rebates.claims.statements.documents import issue_documents
from rebates.payments.ledger import post_statements
from tariffs.labels import is_estimate, labelled
from tariffs.method.periods import year_label

REVOKED = "The approval was revoked"
REOPENED = "The claim was reopened and approved again"
LARGE_BATCH = 50
LARGE_BATCH_DELAY = timedelta(minutes=2)


def issue_statements(
    rows: Sequence[ClaimYear],
    *,
    approver: User,
    agreed_by: User | None = None,
    in_bulk: bool = False,
) -> list[Statement]:
    """Make each year's latest calculation its statement. The caller locks and checks the claims.

    Raises `DaysAlreadyPaid`.
    """
    if not rows:
        return []
    prefetch_related_objects(rows, "current__detail", "statement__calculation__detail")
    for row in rows:
        row.current.claim = row.claim  # Spares loading it again.
    reserve_paid_days(*(row.current for row in rows))
    statements = Statement.objects.bulk_create(
        _next_statement(row, approver, agreed_by, in_bulk) for row in rows
    )
    for row, statement in zip(rows, statements, strict=True):
        row.take_statement(statement)
    ClaimYear.objects.bulk_update(rows, ClaimYear.STATEMENT_FIELDS)
    post_statements(statements)
    delay = follow_up_delay(statements)
    enqueue_all(issue_documents, ({"statement_id": each.pk} for each in statements), delay)
    audit.record_all(map(_approved, statements))
    return statements


def follow_up_delay(statements: Sequence[Statement]) -> timedelta:
    """Return how long their PDFs and emails wait. A large batch's would slow the next batch."""
    return LARGE_BATCH_DELAY if len(statements) >= LARGE_BATCH else timedelta()


def causes_of_change(claim_year: ClaimYear) -> list[str]:
    """Return why the latest calculation differs from the one last approved."""
    if claim_year.statement is None or claim_year.statement.calculation_id == claim_year.current_id:
        return []
    if claim_year.statement.causes == [REVOKED]:
        return [REOPENED]
    if claim_year.claim.status == Claim.Status.REJECTED:
        return [REVOKED]
    return claim_year.current.changes_since(claim_year.statement.calculation)


def _next_statement(
    row: ClaimYear, approver: User, agreed_by: User | None, in_bulk: bool
) -> Statement:
    revision = row.statement.revision + 1 if row.statement else 1
    return Statement(
        claim=row.claim,
        year=row.year,
        revision=revision,
        number=f"{row.claim.reference}-{row.year}-{revision}",
        calculation=row.current,
        previous=row.statement,
        causes=causes_of_change(row),
        parties=_parties(row.claim),
        approved_by=approver,
        agreed_by=agreed_by,
        in_bulk=in_bulk,
    )


def _approved(statement: Statement) -> Event:
    return audit.event(
        statement.claim,
        "claim.statement",
        f"Approved statement {statement}. {describe_statement(statement)}",
        actor=statement.approved_by,
        statement=statement.pk,
        agreed_by=statement.agreed_by_id,
        total=statement.total,
    )


def total_added(statements: Sequence[Statement]) -> str:
    """Return what these statements add to the ledger, in pounds."""
    total = sum(statement.difference for statement in statements)
    return labelled(total, is_estimate(*(statement.calculation for statement in statements)))


def _parties(claim: Claim) -> dict[str, dict[str, str]]:
    network, operator = claim.network, claim.network.operator
    return {
        "dno": {
            "name": settings.DNO_NAME,
            "address": settings.DNO_ADDRESS,
            "area": str(AREAS[network.area]),
        },
        "operator": {
            "name": operator.name,
            "address": f"{operator.address}\n{operator.postcode}",
            "company_number": operator.company_number,
        },
        "network": {"name": network.name, "address": f"{network.address}\n{network.postcode}"},
    }


def describe_statement(statement: Statement) -> str:
    calculation, difference = statement.calculation, statement.difference
    so_far = " so far" if calculation.is_part_year else ""
    total = labelled(statement.total, calculation)
    text = f"The rebate for {year_label(statement.year)}{so_far} is {total}"
    if statement.previous is None:
        return f"{text}."
    if not difference:
        return f"{text}, as before."
    return f"{text}: {pounds(abs(difference))} {'more' if difference > 0 else 'less'} than before."

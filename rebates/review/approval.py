"""Approving figures. Each approval issues a statement and adds the difference to the ledger."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from django.conf import settings
from django.db import transaction

from portal import audit
from portal.access import require_role
from portal.areas import AREAS
from portal.errors import Refused
from portal.formatting import labelled, pounds
from portal.jobs import enqueue
from portal.models import Role, User
from rebates.claims.calculation.load_inputs import load_inputs
from rebates.claims.calculation.recalculation import request_calculation
from rebates.claims.models import Claim, ClaimYear, Declaration, Statement
from rebates.claims.notices import tell_operator
from rebates.claims.paid_days import reserve_paid_days
from rebates.claims.statements.documents import issue_documents
from rebates.claims.workflow import require_status, set_status
from rebates.payments.ledger import post_statement
from tariffs.method.periods import year_label


class FiguresChanged(Refused):
    def __init__(self) -> None:
        super().__init__(
            "Nothing was approved, because the figures or their inputs have changed since you "
            "opened this page. Check the new figures, then decide again."
        )


def approve_claim(
    *, claim: Claim, approver: User, seen: Collection[int], checked: Collection[str], today: date
) -> list[Statement]:
    """Accept that the network qualifies, and approve each of its years that is ready.

    `seen` is the ids of the calculations that the reviewer was shown as ready, and `checked` the
    parts of the definition that they checked. Raises `FiguresChanged` or `DaysAlreadyPaid`.
    """
    require_role(approver, Role.REVIEWER, claim.area)
    if set(checked) != set(Declaration.values):
        raise Refused("Check each part of the Fully Settled definition before you approve.")
    with _approving(claim):
        require_status(claim, Claim.Status.SUBMITTED)
        years = list(claim.years.in_state(ClaimYear.State.READY))
        if {row.current_id for row in years} != set(seen):
            raise FiguresChanged
        set_status(
            claim, Claim.Status.APPROVED, approver, "Approved the claim", checked=sorted(checked)
        )
        statements = _approve(claim, years, approver, today)
        tell_operator(
            claim,
            "Your claim is approved",
            "We have approved your claim. It now stands, so you need not claim again each year.",
            *map(_outcome, statements),
            "Sign in for your statements, and to see any years that are still to be calculated.",
        )
    return statements


def approve_year(*, claim_year: ClaimYear, approver: User, seen: int, today: date) -> Statement:
    """Approve a standing claim's later period or correction. `seen` is the calculation's id."""
    claim = claim_year.claim
    require_role(approver, Role.REVIEWER, claim.area)
    with _approving(claim):
        require_status(claim, Claim.Status.APPROVED)
        row = claim.years.with_state().get(pk=claim_year.pk)
        if row.current_id != seen:
            raise FiguresChanged
        if row.state != ClaimYear.State.READY:
            raise Refused(f"{row} cannot be approved, because it is '{row.state_label}'.")
        [statement] = _approve(claim, [row], approver, today)
        what = "revised statement" if statement.previous else "statement"
        tell_operator(
            claim,
            f"Your {what} for {year_label(row.year)}",
            _outcome(statement),
            "You need do nothing. Sign in for the statement and its working.",
        )
    return statement


def causes_of_change(claim_year: ClaimYear) -> list[str]:
    """Why the latest calculation differs from the one last approved."""
    if claim_year.statement is None:
        return []
    return claim_year.current.inputs.changes_since(claim_year.statement.calculation.inputs)


@contextmanager
def _approving(claim: Claim) -> Iterator[None]:
    try:
        with transaction.atomic():
            yield
    except Refused as refusal:
        claim.refresh_from_db()
        if isinstance(refusal, FiguresChanged) and not claim.is_calculating:
            # The calendar or a setting can outdate figures without anything queuing a job.
            with transaction.atomic():
                request_calculation(Claim.objects.filter(pk=claim.pk))
        raise


def _approve(
    claim: Claim, years: Sequence[ClaimYear], approver: User, today: date
) -> list[Statement]:
    if not settings.DEMO and any(row.current.is_illustrative for row in years):
        raise Refused("These figures use illustrative values, which only the demo can approve.")
    if claim.calculated_date is None:
        raise Refused("This claim is still being calculated. Try again in a moment.")
    for row, now in zip(years, load_inputs(claim, [row.year for row in years], today), strict=True):
        if now.inputs.fingerprint != row.current.fingerprint:
            raise FiguresChanged
    return [_issue(claim, row, approver) for row in years]


def _issue(claim: Claim, row: ClaimYear, approver: User) -> Statement:
    reserve_paid_days(row.current)
    revision = row.statement.revision + 1 if row.statement else 1
    statement = Statement.objects.create(
        claim=claim,
        year=row.year,
        revision=revision,
        number=f"{claim.reference}-{row.year}-{revision}",
        calculation=row.current,
        previous=row.statement,
        causes=causes_of_change(row),
        parties=_parties(claim),
        approved_by=approver,
    )
    row.statement = statement
    row.save(update_fields=["statement"])
    post_statement(statement)
    enqueue(issue_documents, statement_id=statement.pk)
    audit.record(
        claim,
        "claim.statement",
        f"Approved statement {statement}. {_outcome(statement)}",
        actor=approver,
        statement=statement.pk,
    )
    return statement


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


def _outcome(statement: Statement) -> str:
    calculation, difference = statement.calculation, statement.difference
    so_far = " so far" if calculation.is_part_year else ""
    total = labelled(statement.total, calculation.is_illustrative)
    text = f"The rebate for {year_label(statement.year)}{so_far} is {total}"
    if statement.previous is None:
        return f"{text}."
    if difference < 0:
        return f"{text}: {pounds(-difference)} less than before, to be set against later payments."
    return (
        f"{text}: {pounds(difference)} more than before." if difference else f"{text}, as before."
    )

"""Approving figures, and revoking an approval. Each issues statements."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from django.db import transaction

from portal.access import require_role
from portal.errors import Refused
from portal.models import Role, User
from rebates.claims.calculation.recalculation import (
    is_up_to_date,
    request_calculation,
    store_nil_calculation,
)
from rebates.claims.models import Claim, ClaimYear, Declaration, Statement
from rebates.claims.workflow import check_status, require_status, set_status
from rebates.networks.acceptance import (
    ListChanged,
    accept_supplies,
    list_digest,
    withdraw_acceptance,
)
from rebates.review.models import Amendment
from rebates.review.second_person import approval_grounds, require_agreement
from rebates.review.statements import announce_claim, announce_year, issue_statement
from tariffs.labels import can_be_paid
from tariffs.method.periods import charging_year

REVOKED = "The approval was revoked"
REOPENED = "The claim was reopened and approved again"


class FiguresChanged(Refused):
    def __init__(self) -> None:
        super().__init__(
            "Nothing was approved, because the figures or their inputs have changed since you "
            "opened this page. Check the new figures, then decide again."
        )


class BoundaryUnsettled(Refused):
    def __init__(self) -> None:
        super().__init__("The operator is not sure of the boundary. Settle it before you approve.")


def approve_claim(
    *,
    claim: Claim,
    approver: User,
    seen: Collection[int],
    checked: Collection[str],
    today: date,
    seen_list: str | None = None,
    agreed_by: User | None = None,
) -> list[Statement]:
    """Accept that the network qualifies, accept its MPANs, and approve each year that is ready.

    `seen` is the ids of the calculations that the reviewer was shown as ready, `seen_list` the
    `list_digest` of the MPANs shown, and `checked` the parts of the definition that they checked.
    Raises `FiguresChanged`, `ListChanged`, `DaysAlreadyPaid` or `SecondPersonNeeded`.
    """
    require_role(approver, Role.REVIEWER, claim.area)
    with deciding(claim):
        claim.lock()
        rows = first_years(claim, seen, checked, seen_list, today)
        grounds = approval_grounds(claim, rows, approver)
        require_agreement(grounds, first=approver, second=agreed_by, area=claim.area)
        set_status(
            claim, Claim.Status.APPROVED, approver, "Approved the claim", checked=sorted(checked)
        )
        accept_supplies(network=claim.network, reviewer=approver, seen=seen_list)
        statements = [
            issue_statement(
                claim, row, causes=causes_of_change(row), approver=approver, agreed_by=agreed_by
            )
            for row in rows
        ]
        claim.amendments.filter(kind=Amendment.Kind.APPROVE_CLAIM).lapse()
        announce_claim(claim, statements)
    return statements


def approve_year(
    *,
    claim_year: ClaimYear,
    approver: User,
    seen: int,
    today: date,
    agreed_by: User | None = None,
    in_bulk: bool = False,
) -> Statement:
    """Approve a standing claim's later period or adjustment, and accept its MPANs for that year.

    `seen` is the calculation's id. Raises `FiguresChanged`, `DaysAlreadyPaid` or
    `SecondPersonNeeded`.
    """
    claim = claim_year.claim
    require_role(approver, Role.REVIEWER, claim.area)
    with deciding(claim):
        claim.lock()
        row = later_year(claim, claim_year.year, seen, today)
        grounds = approval_grounds(claim, [row], approver)
        require_agreement(grounds, first=approver, second=agreed_by, area=claim.area)
        accept_supplies(
            network=claim.network,
            reviewer=approver,
            within=charging_year(row.year),
            mpans=[line.mpan for line in row.current.working.lines],
        )
        statement = issue_statement(
            claim,
            row,
            causes=causes_of_change(row),
            approver=approver,
            agreed_by=agreed_by,
            in_bulk=in_bulk,
        )
        figures = [Amendment.Kind.APPROVE_YEAR, Amendment.Kind.REFUSE]
        claim.amendments.filter(kind__in=figures, year=row.year).lapse()
        announce_year(claim, statement)
    return statement


def revoke_approval(claim: Claim, reviewer: User) -> list[Statement]:
    """Reject a standing claim, and issue a nil statement for each year that has had one.

    `remedies.RevokeApproval` calls this, with the reason and the word to the operator.
    """
    require_status(claim, Claim.Status.APPROVED)
    # A new version makes the worker drop any calculation that it has begun.
    claim.inputs_version = claim.calculated_version = claim.inputs_version + 1
    set_status(claim, Claim.Status.REJECTED, reviewer, "Revoked the approval")
    statements = []
    for row in claim.years.with_state().exclude(statement=None):
        if row.statement and row.statement.calculation.calculated_mpans:
            store_nil_calculation(row)
            statements.append(issue_statement(claim, row, causes=[REVOKED], approver=reviewer))
    withdraw_acceptance(network=claim.network, actor=reviewer)
    claim.amendments.lapse()
    return statements


def first_years(
    claim: Claim,
    seen: Collection[int],
    checked: Collection[str],
    seen_list: str | None,
    today: date,
) -> list[ClaimYear]:
    """Return the years that approving the claim would approve, or raise why it cannot be done."""
    if set(checked) != set(Declaration.values):
        raise Refused("Check each part of the Fully Settled definition before you approve.")
    check_status(claim, Claim.Status.SUBMITTED)
    rows = list(claim.years.in_state(ClaimYear.State.READY))
    if {row.current_id for row in rows} != set(seen):
        raise FiguresChanged
    _require_payable(claim, rows, today)
    if seen_list is not None and seen_list != list_digest(claim.network):
        raise ListChanged
    return rows


def later_year(claim: Claim, year: int, seen: int, today: date) -> ClaimYear:
    """Return a standing claim's year, or raise why it cannot be approved."""
    row = seen_year(claim, year, seen, ClaimYear.State.READY)
    _require_payable(claim, [row], today)
    return row


def seen_year(claim: Claim, year: int, seen: int, state: ClaimYear.State) -> ClaimYear:
    """Return a standing claim's year if it is still in `state`, with the calculation `seen`."""
    check_status(claim, Claim.Status.APPROVED)
    row = claim.years.with_state().filter(year=year, current=seen).first()
    if row is None:
        raise FiguresChanged
    if row.state != state:
        raise Refused(f"You cannot do that, because {row} is now '{row.state_label}'.")
    return row


def causes_of_change(claim_year: ClaimYear) -> list[str]:
    """Return why the latest calculation differs from the one last approved."""
    if claim_year.statement is None:
        return []
    if claim_year.statement.causes == [REVOKED]:
        return [REOPENED]
    return claim_year.current.changes_since(claim_year.statement.calculation)


@contextmanager
def deciding(claim: Claim | None) -> Iterator[None]:
    """Run a decision in a transaction. If it is refused, reload the claim, and recalculate it if
    its figures were out of date.
    """
    try:
        with transaction.atomic():
            yield
    except Refused as refusal:
        if claim is None:
            raise
        claim.refresh_from_db()
        if isinstance(refusal, FiguresChanged) and not claim.is_calculating:
            # The calendar or a setting can outdate figures without anything queuing a job.
            with transaction.atomic():
                request_calculation(Claim.objects.filter(pk=claim.pk))
        raise


def _require_payable(claim: Claim, rows: Sequence[ClaimYear], today: date) -> None:
    if claim.network.is_boundary_unsure:
        raise BoundaryUnsettled
    if not can_be_paid(*(row.current for row in rows)):
        raise Refused("These figures rest on an estimate, which only the demo can approve.")
    if claim.calculated_date is None:
        raise Refused("This claim is still being calculated. Try again in a moment.")
    if not is_up_to_date(claim, rows, today):
        raise FiguresChanged

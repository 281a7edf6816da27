"""Approving figures, and revoking an approval. Each issues statements."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import partial

from django.db import transaction

from portal.access import require_role
from portal.errors import Refused
from portal.models import Role, User
from rebates.claims.calculation.load_inputs import Records
from rebates.claims.calculation.recalculation import (
    is_up_to_date,
    request_calculation,
    store_nil_calculation,
)
from rebates.claims.models import Claim, ClaimYear, Declaration, Statement
from rebates.claims.paid_days import DaysAlreadyPaid
from rebates.claims.workflow import check_status, require_status, set_status
from rebates.networks.acceptance import (
    ListChanged,
    accept_supplies,
    list_digest,
    withdraw_acceptance,
)
from rebates.review.announcements import announce_claim, announce_years
from rebates.review.facts import SharedFacts
from rebates.review.models import Amendment
from rebates.review.second_person import approval_grounds, grounds_for_each, require_agreement
from rebates.review.statements import issue_statements
from tariffs.labels import can_be_paid
from tariffs.method.periods import charging_year


class FiguresChanged(Refused):
    def __init__(self) -> None:
        super().__init__(
            "Nothing was approved, because the figures or their inputs have changed since you "
            "opened this page. Check the new figures, then decide again."
        )


class BoundaryUnsettled(Refused):
    def __init__(self) -> None:
        super().__init__("The operator is not sure of the boundary. Settle it before you approve.")


@dataclass
class Approvals:
    approved: list[Statement] = field(default_factory=list)
    refused: list[tuple[ClaimYear, Refused]] = field(default_factory=list)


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
        statements = issue_statements(rows, approver=approver, agreed_by=agreed_by)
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
) -> Statement:
    """Approve a standing claim's later period or adjustment, and accept its MPANs for that year.

    `seen` is the calculation's id. Raises `FiguresChanged`, `DaysAlreadyPaid` or
    `SecondPersonNeeded`.
    """
    outcome = approve_each({seen: claim_year}, approver=approver, today=today, agreed_by=agreed_by)
    for _, refusal in outcome.refused:
        raise refusal
    return outcome.approved[0]


@transaction.atomic
def approve_each(
    shown: Mapping[int, ClaimYear],
    *,
    approver: User,
    today: date,
    agreed_by: User | None = None,
    in_bulk: bool = False,
) -> Approvals:
    """Do what `approve_year` does for each year. One refusal does not stop the rest.

    `shown` has each year by the id of the calculation seen. Many take few more queries than one.
    """
    for row in shown.values():
        require_role(approver, Role.REVIEWER, row.claim.area)
    rows = _locked(shown.values())
    shared = SharedFacts({row.claim for row in rows}, rows)
    grounds = grounds_for_each([(row.claim, [row]) for row in rows], shared)
    outcome, passed = Approvals(), []
    for row, seen, own_grounds in zip(rows, shown, grounds, strict=True):
        try:
            _require_as_seen(row, seen, ClaimYear.State.READY)
            _require_payable(row.claim, [row], today, shared.records)
            against = own_grounds.against(approver)
            require_agreement(against, first=approver, second=agreed_by, area=row.claim.area)
        except Refused as refusal:
            outcome.refused.append((row, refusal))
            _recalculate_if_outdated(row.claim, refusal)
        else:
            passed.append(row)
    issue = partial(issue_statements, approver=approver, agreed_by=agreed_by, in_bulk=in_bulk)
    _issue_if_days_are_free(passed, issue, outcome)
    for statement in outcome.approved:
        _accept_new_mpans(statement, shared.records)
    _lapse_proposals(outcome.approved)
    announce_years(outcome.approved)
    return outcome


def revoke_approval(claim: Claim, reviewer: User) -> list[Statement]:
    """Reject a standing claim, and issue a nil statement for each year that has had one.

    `remedies.RevokeApproval` calls this, with the reason and the word to the operator.
    """
    require_status(claim, Claim.Status.APPROVED)
    # A new version makes the worker drop any calculation that it has begun.
    claim.inputs_version = claim.calculated_version = claim.inputs_version + 1
    set_status(claim, Claim.Status.REJECTED, reviewer, "Revoked the approval")
    years = claim.years.with_state()
    rows = [row for row in years if row.statement and row.statement.calculation.calculated_mpans]
    for row in rows:
        store_nil_calculation(row)
    statements = issue_statements(rows, approver=reviewer)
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
    row = claim.years.with_state().get(year=year)
    _require_as_seen(row, seen, state)
    return row


@contextmanager
def deciding(claim: Claim | None) -> Iterator[None]:
    """Run a decision in a transaction. A refusal reloads the claim, and requeues stale figures."""
    try:
        with transaction.atomic():
            yield
    except Refused as refusal:
        if claim is not None:
            claim.refresh_from_db()
            _recalculate_if_outdated(claim, refusal)
        raise


def _recalculate_if_outdated(claim: Claim, refusal: Refused) -> None:
    """Queue a calculation, as the calendar or a setting can outdate figures without one."""
    if isinstance(refusal, FiguresChanged) and not claim.is_calculating:
        with transaction.atomic():
            request_calculation(Claim.objects.filter(pk=claim.pk))


def _locked(rows: Collection[ClaimYear]) -> list[ClaimYear]:
    """Lock the years' claims, and return the years as they now stand."""
    Claim.objects.filter(pk__in={row.claim_id for row in rows}).lock()
    years = ClaimYear.objects.with_state().select_related("claim__network__operator")
    now = years.in_bulk([row.pk for row in rows])
    return [now[row.pk] for row in rows]


def _require_as_seen(row: ClaimYear, seen: int, state: ClaimYear.State) -> None:
    check_status(row.claim, Claim.Status.APPROVED)
    if row.current_id != seen:
        raise FiguresChanged
    if row.state != state:
        raise Refused(f"You cannot do that, because {row} is now '{row.state_label}'.")


def _issue_if_days_are_free(
    rows: list[ClaimYear], issue: Callable[[list[ClaimYear]], list[Statement]], outcome: Approvals
) -> None:
    """Issue them together or, if another claim has some of their days, one by one."""
    try:
        outcome.approved += issue(rows)
    except DaysAlreadyPaid as refusal:
        if len(rows) == 1:
            outcome.refused.append((rows[0], refusal))
            return
        for row in rows:
            _issue_if_days_are_free([row], issue, outcome)


def _accept_new_mpans(statement: Statement, records: Records) -> None:
    network, days = statement.claim.network, charging_year(statement.year)
    if records.supplies[network.pk].acceptance.to_accept(days):
        mpans = [line.mpan for line in statement.calculation.working.lines]
        accept_supplies(network=network, reviewer=statement.approved_by, within=days, mpans=mpans)


def _lapse_proposals(statements: Sequence[Statement]) -> None:
    about_figures = Amendment.objects.filter(
        kind__in=[Amendment.Kind.APPROVE_YEAR, Amendment.Kind.REFUSE]
    )
    for year in {each.year for each in statements}:
        claim_ids = [each.claim_id for each in statements if each.year == year]
        about_figures.filter(claim__in=claim_ids, year=year).lapse()


def _require_payable(
    claim: Claim, rows: Sequence[ClaimYear], today: date, records: Records | None = None
) -> None:
    if claim.network.is_boundary_unsure:
        raise BoundaryUnsettled
    if not can_be_paid(*(row.current for row in rows)):
        raise Refused("Only the demo can approve figures that rest on an estimate.")
    if claim.calculated_date is None:
        raise Refused("This claim is still being calculated. Try again in a moment.")
    if not is_up_to_date(claim, rows, today, records):
        raise FiguresChanged

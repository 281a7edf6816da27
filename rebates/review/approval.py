"""Approving figures, and revoking an approval. Each issues statements."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date

from django.db import transaction

from portal.access import require_role
from portal.errors import Refused
from portal.models import Role, User
from rebates.claims.calculation.load_inputs import Records, prefetch_records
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
from rebates.review.announcements import announce_claim, announce_years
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
    with deciding(claim_year.claim):
        [statement] = approve_together(
            {seen: claim_year}, approver=approver, today=today, agreed_by=agreed_by
        )
    return statement


@transaction.atomic
def approve_together(
    shown: Mapping[int, ClaimYear],
    *,
    approver: User,
    today: date,
    agreed_by: User | None = None,
    in_bulk: bool = False,
) -> list[Statement]:
    """Do what `approve_year` does for all these years, or raise and approve none.

    `shown` has each year by the id of the calculation seen. Many take few more queries than one.
    """
    for row in shown.values():
        require_role(approver, Role.REVIEWER, row.claim.area)
    rows = _locked_and_ready(shown)
    records = prefetch_records({row.claim for row in rows})
    for row in rows:
        _require_payable(row.claim, [row], today, records)
    grounds = grounds_for_each([(row.claim, [row]) for row in rows], approver)
    for row, own in zip(rows, grounds, strict=True):
        require_agreement(own, first=approver, second=agreed_by, area=row.claim.area)
        _accept_new_mpans(row, approver, records)
    statements = issue_statements(rows, approver=approver, agreed_by=agreed_by, in_bulk=in_bulk)
    _lapse_proposals(rows)
    announce_years(statements)
    return statements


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
    return _as_seen(claim.years.with_state().get(year=year), seen, state)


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


def _locked_and_ready(shown: Mapping[int, ClaimYear]) -> list[ClaimYear]:
    Claim.objects.filter(pk__in={row.claim_id for row in shown.values()}).lock()
    years = ClaimYear.objects.with_state().select_related("claim__network__operator")
    now = years.in_bulk([row.pk for row in shown.values()])
    return [_as_seen(now[row.pk], seen, ClaimYear.State.READY) for seen, row in shown.items()]


def _as_seen(row: ClaimYear, seen: int, state: ClaimYear.State) -> ClaimYear:
    check_status(row.claim, Claim.Status.APPROVED)
    if row.current_id != seen:
        raise FiguresChanged
    if row.state != state:
        raise Refused(f"You cannot do that, because {row} is now '{row.state_label}'.")
    return row


def _accept_new_mpans(row: ClaimYear, reviewer: User, records: Records) -> None:
    """Accept only those that the figure has, as the list may since have gained others."""
    network, days = row.claim.network, charging_year(row.year)
    if records.supplies[network.pk].acceptance.to_accept(days):
        mpans = [line.mpan for line in row.current.working.lines]
        accept_supplies(network=network, reviewer=reviewer, within=days, mpans=mpans)


def _lapse_proposals(rows: Sequence[ClaimYear]) -> None:
    about_figures = Amendment.objects.filter(
        kind__in=[Amendment.Kind.APPROVE_YEAR, Amendment.Kind.REFUSE]
    )
    for year in {row.year for row in rows}:
        claim_ids = [row.claim_id for row in rows if row.year == year]
        about_figures.filter(claim__in=claim_ids, year=year).lapse()


def _require_payable(
    claim: Claim, rows: Sequence[ClaimYear], today: date, records: Records | None = None
) -> None:
    if claim.network.is_boundary_unsure:
        raise BoundaryUnsettled
    if not can_be_paid(*(row.current for row in rows)):
        raise Refused("These figures rest on an estimate, which only the demo can approve.")
    if claim.calculated_date is None:
        raise Refused("This claim is still being calculated. Try again in a moment.")
    if not is_up_to_date(claim, rows, today, records):
        raise FiguresChanged

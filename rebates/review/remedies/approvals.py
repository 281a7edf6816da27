"""Approvals that wait for a second person."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from portal.models import User
from rebates.claims.models import ClaimYear
from rebates.claims.paid_days import require_days_free
from rebates.review import approval
from rebates.review.models import Amendment
from rebates.review.remedies.base import ClaimRemedy, Preview, YearEffect
from rebates.review.second_person import approval_grounds
from tariffs.labels import is_estimate
from tariffs.method.periods import year_label

OUTCOME = "We issue a statement for each year, accept its MPANs, and email the operator."


@dataclass(frozen=True)
class ApproveClaim(ClaimRemedy):
    """Call `approval.approve_claim` with these arguments."""

    kind = Amendment.Kind.APPROVE_CLAIM

    seen: Sequence[int]
    checked: Sequence[str]
    seen_list: str | None = None

    def preview(self, proposer: User, today: date) -> Preview:
        rows = approval.first_years(self.claim, self.seen, self.checked, self.seen_list, today)
        grounds = approval_grounds(self.claim, rows, proposer)
        return Preview("Approve the claim", OUTCOME, _effects(rows), grounds)

    def apply(self, amendment: Amendment, today: date) -> None:
        approval.approve_claim(
            claim=self.claim,
            approver=amendment.proposed_by,
            seen=self.seen,
            checked=self.checked,
            today=today,
            seen_list=self.seen_list,
            agreed_by=amendment.second_person,
        )


@dataclass(frozen=True)
class ApproveYear(ClaimRemedy):
    kind = Amendment.Kind.APPROVE_YEAR

    year: int
    seen: int

    def preview(self, proposer: User, today: date) -> Preview:
        row = approval.later_year(self.claim, self.year, self.seen, today)
        what = "the adjustment to" if row.statement else "the rebate for"
        grounds = approval_grounds(self.claim, [row], proposer)
        summary = f"Approve {what} {year_label(self.year)}"
        return Preview(summary, OUTCOME, _effects([row]), grounds, self.year)

    def apply(self, amendment: Amendment, today: date) -> None:
        approval.approve_year(
            claim_year=self.claim.years.get(year=self.year),
            approver=amendment.proposed_by,
            seen=self.seen,
            today=today,
            agreed_by=amendment.second_person,
        )


def _effects(rows: Sequence[ClaimYear]) -> list[YearEffect]:
    """Return each year's effect. Raises `DaysAlreadyPaid`, so that nobody is asked in vain."""
    for row in rows:
        require_days_free(row.current)
    return [approval_effect(row) for row in rows]


def approval_effect(row: ClaimYear) -> YearEffect:
    return YearEffect(row.year, row.approved_total, row.current.total, is_estimate(row.current))

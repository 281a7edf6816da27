"""Undoing the decision on a claim, and correcting its request date."""

from dataclasses import dataclass
from datetime import date

from django.conf import settings

from portal import audit
from portal.errors import Refused
from portal.models import User
from rebates.claims.calculation.recalculation import request_calculation
from rebates.claims.models import Claim, Message
from rebates.claims.workflow import check_status, set_status
from rebates.review import approval
from rebates.review.models import Amendment, Appeal
from rebates.review.remedies.base import (
    ClaimRemedy,
    Preview,
    YearEffect,
    altered,
    close_appeal,
    explain,
    year_effects,
)
from rebates.review.second_person import grounds_if
from tariffs.labels import is_estimate, labelled
from tariffs.method.periods import long_date
from tariffs.method.rounding import NIL
from tariffs.method.window import claim_window

Status = Claim.Status


@dataclass(frozen=True)
class RevokeApproval(ClaimRemedy):
    """Reject a claim that was approved in error, and take each year's rebate back."""

    kind = Amendment.Kind.REVOKE

    def preview(self, proposer: User, today: date) -> Preview:
        check_status(self.claim, Status.APPROVED)
        years = [
            YearEffect(row.year, row.approved_total, NIL, is_estimate(row.statement.calculation))
            for row in self.claim.years.with_state()
            if row.statement
        ]
        outcome = (
            "The claim is rejected, and each approved year gets a nil statement at once. Anything "
            "already paid becomes a debt. The claim can be reopened."
        )
        if later := Claim.objects.standing().filter(network__predecessor=self.network).first():
            outcome += f" The next operator's claim, {later}, stands unless you revoke it too."
        return Preview("Revoke the approval", outcome, years)

    def apply(self, amendment: Amendment, today: date) -> None:
        statements = approval.revoke_approval(self.claim, amendment.proposed_by)
        next_step = "If you disagree, sign in and appeal. A different reviewer will decide."
        if amendment.effect:
            replaced = (each.previous.calculation for each in statements if each.previous)
            taken_back = labelled(-amendment.effect, is_estimate(*replaced))
            next_step = (
                f"This takes back {taken_back}. If we have paid it, we will take it off later "
                f"payments, or ask you to repay it. {next_step}"
            )
        explain(
            self.claim,
            amendment,
            headline="We have revoked our approval",
            news="We have revoked our approval of this claim, for this reason:",
            next_step=next_step,
            kind=Message.Kind.REJECTION,
        )


@dataclass(frozen=True)
class ReopenClaim(ClaimRemedy):
    """Put a rejected claim back in review, with its request date."""

    kind = Amendment.Kind.REOPEN

    def preview(self, proposer: User, today: date) -> Preview:
        check_status(self.claim, Status.REJECTED)
        if later := self.network.claims.calculable().first():
            raise Refused(
                f"The operator has since sent {later} for this network. Decide that claim, and "
                "correct its request date if it should have this one's."
            )
        return Preview(
            "Reopen the claim",
            "The claim returns to review with its request date. Nothing is owed until it is "
            "approved.",
            year_effects(None, self.claim, today),
            grounds_if(True, "Reopening a claim can raise its rebate."),
        )

    def apply(self, amendment: Amendment, today: date) -> None:
        claim, reviewer = self.claim, amendment.proposed_by
        for draft in self.network.claims.filter(status=Status.DRAFT):
            set_status(draft, Status.WITHDRAWN, reviewer, f"Closed the draft, to reopen {claim}")
        for appeal in claim.appeals.open().filter(year=None):
            close_appeal(appeal, Appeal.Status.UPHELD, reviewer)
        claim.amendments.filter(kind=self.kind).lapse()
        claim.assigned_to = reviewer
        is_complete = claim.declared_date or self.network.predecessor_id
        set_status(
            claim,
            Status.SUBMITTED if is_complete else Status.QUERIED,
            reviewer,
            "Reopened the claim",
        )
        request_calculation(Claim.objects.filter(pk=claim.pk))
        explain(
            claim,
            amendment,
            headline="We have reopened your claim",
            news="We have reopened this claim, for this reason:",
            next_step="It keeps its original date. Sign in to see where it stands.",
        )


@dataclass(frozen=True)
class RedateClaim(ClaimRemedy):
    """Record the day on which the operator first contacted the DNO (187)."""

    kind = Amendment.Kind.REDATE

    request_date: date

    def preview(self, proposer: User, today: date) -> Preview:
        claim = self.claim
        check_status(claim, Status.SUBMITTED, Status.QUERIED, Status.APPROVED)
        was = claim.request_date or today
        if self.request_date == was:
            raise Refused(f"The request date is already {long_date(was)}.")
        if self.request_date > today:
            raise Refused("The request date cannot be in the future.")
        if self.request_date.year < settings.SCHEME_START.year - 1:
            started = long_date(settings.SCHEME_START)
            raise Refused(f"Check the year. That is long before the scheme began, on {started}.")
        reaches_further = self._earliest_day(self.request_date) < self._earliest_day(was)
        return Preview(
            f"Change the request date from {long_date(was)} to {long_date(self.request_date)}",
            "The claim is recalculated. Any difference in an approved year comes to you as an "
            "adjustment.",
            year_effects(claim, altered(claim, request_date=self.request_date), today),
            grounds_if(reaches_further, "The earlier date lets the claim reach further back."),
        )

    def apply(self, amendment: Amendment, today: date) -> None:
        claim, dated = self.claim, long_date(self.request_date)
        claim.request_date = self.request_date
        claim.save(update_fields=["request_date"])
        summary = f"Recorded the request date as {dated}"
        audit.record(claim, "claim.redated", summary, actor=amendment.proposed_by)
        request_calculation(Claim.objects.filter(pk=claim.pk))
        explain(
            claim,
            amendment,
            headline="We have changed your request date",
            news=f"Your request is now dated {dated}, for this reason:",
            next_step="The date decides how far back your claim reaches.",
        )

    def _earliest_day(self, request_date: date) -> date:
        """Return how far back it reaches, ignoring the network's dates, which may yet change."""
        return claim_window(
            request_date=request_date,
            scottish=self.network.is_scottish,
            scheme_start=settings.SCHEME_START,
        ).first_day

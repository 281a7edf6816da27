"""Deciding an appeal, which nobody who took the decision may do."""

from dataclasses import dataclass, replace
from datetime import date

from portal.errors import Refused
from portal.models import User
from rebates.claims.models import ClaimYear
from rebates.review.models import Amendment, Appeal
from rebates.review.remedies.base import ClaimRemedy, Preview, Remedy, close_appeal, explain
from rebates.review.remedies.claims import ReopenClaim
from rebates.review.remedies.figures import RestoreFigure


class OwnDecision(Refused):
    def __init__(self) -> None:
        super().__init__("This appeal is against your decision, so another reviewer must hear it.")


@dataclass(frozen=True)
class AppealRemedy(ClaimRemedy):
    appeal_id: int

    def appeal_before(self, reviewer: User) -> Appeal:
        appeal = self.claim.appeals.get(pk=self.appeal_id)
        if appeal.status != Appeal.Status.OPEN:
            raise Refused(f"This appeal has already been {appeal.status}.")
        if appeal.against.contains(reviewer):
            raise OwnDecision
        return appeal

    def close(self, amendment: Amendment, status: Appeal.Status) -> Appeal:
        appeal = self.appeal_before(amendment.proposed_by)
        close_appeal(appeal, status, amendment.proposed_by)
        return appeal


@dataclass(frozen=True)
class UpholdAppeal(AppealRemedy):
    """Reopen the claim or restore the refused figure. An approved figure is corrected apart."""

    kind = Amendment.Kind.UPHOLD_APPEAL

    def preview(self, proposer: User, today: date) -> Preview:
        appeal = self.appeal_before(proposer)
        summary = f"Uphold the appeal against {appeal.subject}"
        if undoing := self._undoing(appeal):
            return replace(undoing.preview(proposer, today), summary=summary)
        outcome = (
            "This changes no figure. Correct whatever was wrong, on the network's page or in our "
            "records, and approve the adjustment that follows."
        )
        if appeal.year is None:
            outcome = (
                "This claim stays closed, as the operator has since sent another for the network. "
                "Correct that one's request date if it should have this one's."
            )
        return Preview(summary, outcome, year=appeal.year)

    def apply(self, amendment: Amendment, today: date) -> None:
        appeal = self.close(amendment, Appeal.Status.UPHELD)
        if undoing := self._undoing(appeal):
            undoing.apply(amendment, today)
            return
        explain(
            self.claim,
            amendment,
            headline="We have upheld your appeal",
            news=f"We have upheld your appeal against {appeal.subject}:",
            next_step="We will send a revised statement if the figure changes.",
        )

    def require_may_decline(self, reviewer: User) -> None:
        if self.claim.appeals.filter(pk=self.appeal_id, against=reviewer).exists():
            raise OwnDecision

    def _undoing(self, appeal: Appeal) -> Remedy | None:
        if appeal.year is None:
            has_later_claim = self.network.claims.calculable().exists()
            return None if has_later_claim else ReopenClaim(self.claim_id)
        refused = self.claim.years.in_state(ClaimYear.State.REFUSED).filter(year=appeal.year)
        row = refused.first()
        return RestoreFigure(self.claim_id, row.year, row.current_id) if row else None


@dataclass(frozen=True)
class DismissAppeal(AppealRemedy):
    kind = Amendment.Kind.DISMISS_APPEAL

    def preview(self, proposer: User, today: date) -> Preview:
        appeal = self.appeal_before(proposer)
        summary = f"Dismiss the appeal against {appeal.subject}"
        outcome = "The decision stands, and the operator cannot appeal against it again."
        return Preview(summary, outcome, year=appeal.year)

    def apply(self, amendment: Amendment, today: date) -> None:
        appeal = self.close(amendment, Appeal.Status.DISMISSED)
        explain(
            self.claim,
            amendment,
            headline="We have not upheld your appeal",
            news=f"A different reviewer has looked again at {appeal.subject}, which stands:",
            next_step="If you are still not satisfied, see 'How to complain' on our website.",
        )

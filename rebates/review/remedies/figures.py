"""What a reviewer can do with a later year or an adjustment, other than approve it."""

from dataclasses import dataclass
from datetime import date

from portal import audit
from portal.models import User
from rebates.claims.models import ClaimYear, Message
from rebates.review.approval import seen_year
from rebates.review.models import Amendment
from rebates.review.remedies.approvals import approval_effect
from rebates.review.remedies.base import ClaimRemedy, Preview, YearEffect, explain
from rebates.review.second_person import grounds_if
from tariffs.labels import is_estimate
from tariffs.method.periods import year_label


@dataclass(frozen=True)
class FigureRemedy(ClaimRemedy):
    """A remedy for one year. `seen` is the id of the calculation that the reviewer was shown."""

    year: int
    seen: int

    @property
    def figure(self) -> str:
        return f"the latest figure for {year_label(self.year)}"

    def row(self, state: ClaimYear.State) -> ClaimYear:
        return seen_year(self.claim, self.year, self.seen, state)

    def set_refused(self, amendment: Amendment, calculation_id: int | None, verb: str) -> None:
        self.claim.years.filter(year=self.year).update(refused=calculation_id)
        audit.record(
            self.claim,
            f"claim.figure_{verb}",
            f"{verb.capitalize()} {self.figure}",
            actor=amendment.proposed_by,
            calculation=self.seen,
        )


@dataclass(frozen=True)
class RefuseFigure(FigureRemedy):
    """Leave the year as it was last approved, until its inputs change again."""

    kind = Amendment.Kind.REFUSE

    def preview(self, proposer: User, today: date) -> Preview:
        row = self.row(ClaimYear.State.READY)
        effect = YearEffect(
            self.year, row.current.total, row.approved_total, is_estimate(row.current)
        )
        return Preview(
            f"Refuse {self.figure}",
            "The year stays as it was last approved. If what it rests on changes again, the new "
            "figure comes to you, marked as following a refusal.",
            [effect],
            grounds_if(effect.change > 0, "Refusing a reduction leaves the rebate higher."),
            self.year,
        )

    def apply(self, amendment: Amendment, today: date) -> None:
        self.set_refused(amendment, self.seen, "refused")
        self.claim.amendments.filter(year=self.year).lapse()
        explain(
            self.claim,
            amendment,
            headline=f"We have not approved {self.figure}",
            news=f"We have not approved {self.figure}, for this reason:",
            next_step="Anything that we approved before still stands. You can correct your "
            "details, and we will look again. If you disagree, sign in and appeal.",
        )


@dataclass(frozen=True)
class RestoreFigure(FigureRemedy):
    """Put a refused figure back among the years to approve."""

    kind = Amendment.Kind.RESTORE

    def preview(self, proposer: User, today: date) -> Preview:
        row = self.row(ClaimYear.State.REFUSED)
        return Preview(
            f"Withdraw the refusal of {self.figure}",
            "The figure returns to the years to approve. Nothing is owed until it is approved.",
            [approval_effect(row)],
            grounds_if(row.difference > 0, "It can raise the rebate."),
            self.year,
        )

    def apply(self, amendment: Amendment, today: date) -> None:
        self.set_refused(amendment, None, "restored")
        explain(
            self.claim,
            amendment,
            headline=f"We will look again at {year_label(self.year)}",
            news=f"We have withdrawn our refusal of {self.figure}, for this reason:",
            next_step="You need do nothing. We will email you when we have decided.",
        )


@dataclass(frozen=True)
class QueryFigure(FigureRemedy):
    """Ask the operator about a figure, which is flagged until it answers."""

    kind = Amendment.Kind.QUERY

    def preview(self, proposer: User, today: date) -> Preview:
        self.row(ClaimYear.State.READY)
        return Preview(
            f"Ask the operator about {self.figure}",
            "The year stays among those to approve, unticked until the operator answers.",
            year=self.year,
        )

    def apply(self, amendment: Amendment, today: date) -> None:
        summary = f"Asked about {self.figure}"
        audit.record(self.claim, "claim.figure_queried", summary, actor=amendment.proposed_by)
        explain(
            self.claim,
            amendment,
            headline=f"We have a question about {year_label(self.year)}",
            news=f"We need this before we can approve {self.figure}:",
            next_step="Sign in, and answer in a message on the claim.",
            kind=Message.Kind.QUERY,
        )

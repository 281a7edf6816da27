"""A claim's years as its operator sees them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from portal.models import User
from rebates.claims.models import Claim, ClaimYear, Statement
from rebates.claims.operator_view import as_operator_sees, years_for
from rebates.networks.supplies import labels_of
from tariffs import labels
from tariffs.method.periods import Period
from tariffs.method.rounding import NIL
from tariffs.method.working import MpanRebate, Status

MAX_HELD_SHOWN = 5
State = ClaimYear.State
UNAPPROVED = (State.READY, State.UNCONFIRMED)
TAG_COLOURS = {
    State.APPROVED: "green",
    State.READY: "blue",
    State.UNCONFIRMED: "yellow",
    State.REFUSED: "red",
}


@dataclass(frozen=True)
class Year:
    """A year on the claim's page. `statements` are newest first, and `held` is the first few."""

    row: ClaimYear
    days: Period | None
    statements: list[Statement]
    held: list[MpanRebate]
    must_confirm: bool
    mpan_labels: Mapping[str, str] = field(default_factory=dict)

    @property
    def labelled_held(self) -> list[tuple[str, MpanRebate]]:
        """Each of `held`, after its flat or unit."""
        return [(self.mpan_labels.get(line.mpan, ""), line) for line in self.held]

    @property
    def label(self) -> str:
        return self.row.state_label_for_operator

    @property
    def colour(self) -> str:
        return TAG_COLOURS.get(State(self.row.state), "grey")

    @property
    def has_unaccepted_changes(self) -> bool:
        """Whether its list has changed since approval, so that the two figures do not compare."""
        row = self.row
        return bool(row.statement_id and row.unaccepted_mpans and row.state != State.APPROVED)

    @property
    def has_new_figure(self) -> bool:
        return self.row.state in UNAPPROVED and not self.has_unaccepted_changes

    @property
    def size_of_change(self) -> Decimal:
        return abs(self.row.difference)

    @property
    def causes(self) -> list[str]:
        """Why the new figure differs from the approved one."""
        statement = self.row.statement
        return self.row.current.changes_since(statement.calculation) if statement else []

    @property
    def others_held(self) -> int:
        return self.row.current.held_mpans - len(self.held)

    @property
    def is_being_written(self) -> bool:
        return not all(hasattr(statement, "documents") for statement in self.statements)


@dataclass(frozen=True)
class Total:
    amount: Decimal
    is_illustrative: bool


def years_of(claim: Claim) -> list[Year]:
    """Return the years as any user who is not staff sees them."""
    statements = claim.statements.select_related("calculation", "documents").order_by("-revision")
    is_standing, window = claim.status == Claim.Status.APPROVED, claim.window
    rows = years_for(User(is_staff=False), claim.years.all())
    mpan_labels = labels_of(claim.network) if any(row.current.held_mpans for row in rows) else {}
    return [
        Year(
            row,
            window.days_in(row.year),
            [statement for statement in statements if statement.year == row.year],
            _held(row),
            is_standing and row.needs_confirmation and not row.confirmed_at,
            mpan_labels,
        )
        for row in rows
    ]


def approved_total(years: list[Year]) -> Total:
    approved = [year.statements[0].calculation for year in years if year.statements]
    return Total(
        sum((calculation.total for calculation in approved), NIL), labels.is_estimate(*approved)
    )


def unapproved_total(years: list[Year]) -> Total:
    """Return what approving every new figure would add."""
    rows = [year.row for year in years if year.has_new_figure]
    return Total(
        sum((row.difference for row in rows), NIL),
        labels.is_estimate(*(row.current for row in rows)),
    )


def _held(row: ClaimYear) -> list[MpanRebate]:
    if not row.current.held_mpans:
        return []  # Spares loading the working.
    return as_operator_sees(row.current).working.with_status(Status.HELD)[:MAX_HELD_SHOWN]

"""A claim's years as its operator sees them."""

from dataclasses import dataclass
from decimal import Decimal

from rebates.claims.models import Claim, ClaimYear, Statement
from tariffs.method.periods import Period
from tariffs.method.rounding import NIL
from tariffs.method.working import MpanRebate, Status

MAX_HELD_SHOWN = 5
UNAPPROVED = (ClaimYear.State.READY, ClaimYear.State.UNCONFIRMED)


@dataclass(frozen=True)
class Year:
    """`statements` are newest first, and `held` is the first few held customers."""

    row: ClaimYear
    days: Period | None
    statements: list[Statement]
    held: list[MpanRebate]
    must_confirm: bool

    @property
    def has_new_figure(self) -> bool:
        return self.row.state in UNAPPROVED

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
    statements = claim.statements.select_related("calculation", "documents").order_by("-revision")
    to_confirm = set(claim.years.to_confirm().values_list("pk", flat=True))
    return [
        Year(
            row,
            claim.window.days_in(row.year),
            [statement for statement in statements if statement.year == row.year],
            _held(row),
            row.pk in to_confirm,
        )
        for row in claim.years.with_state()
    ]


def approved_total(years: list[Year]) -> Total:
    approved = [year.statements[0].calculation for year in years if year.statements]
    return Total(
        sum((calculation.total for calculation in approved), NIL),
        any(calculation.is_illustrative for calculation in approved),
    )


def unapproved_total(years: list[Year]) -> Total:
    """What approving every new figure would add."""
    rows = [year.row for year in years if year.has_new_figure]
    return Total(
        sum((row.difference for row in rows), NIL), any(row.current.is_illustrative for row in rows)
    )


def _held(row: ClaimYear) -> list[MpanRebate]:
    if not row.current.held_mpans:
        return []  # Spares loading the working.
    return row.current.working.with_status(Status.HELD)[:MAX_HELD_SHOWN]

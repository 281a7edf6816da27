"""A claim's years, and each calculation of them."""

from decimal import Decimal
from functools import cache, cached_property
from typing import TYPE_CHECKING, Self

import msgspec
from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.utils import timezone

from portal.formatting import counted
from portal.models import AppendOnly, AppendOnlyQuerySet, User
from rebates.claims.calculation.inputs import DAYS_CHANGED, Inputs
from rebates.claims.models.claims import Claim
from rebates.networks.models import Network
from tariffs.method.periods import charging_year, year_label
from tariffs.method.rounding import NIL
from tariffs.method.window import Start, Window
from tariffs.method.working import YearRebate
from tariffs.models import WHY_NOT_FINAL, ValueSet

if TYPE_CHECKING:
    from rebates.claims.models.statements import Statement

METHOD_CHANGED = "There is a new version of the method of calculation"
SCHEME_START_CHANGED = "The rebate scheme's start date has changed"
TRANSFERRED = "The network was transferred to another operator"


class RecordsNeeded(Claim):
    """Gives the staff's list of the records that claims need its own place in the admin."""

    class Meta:
        proxy = True
        verbose_name_plural = "records needed"


@cache
def _state(of: str) -> models.Case:
    state = ClaimYear.State
    no_figure = Q(statement=None) & Q((f"{of}__calculated_mpans", 0))
    # Taking money back needs no confirmation from the operator.
    adds_money = Q(statement=None) | Q((f"{of}__total__gt", F("statement__calculation__total")))
    unconfirmed = Q(needs_confirmation=True, confirmed_at=None)
    # A month or a quarter is paid before its own year is confirmed, so it waits for the last.
    earlier = ClaimYear.objects.filter(
        unconfirmed, claim=OuterRef("claim"), year__lt=OuterRef("year")
    )
    cases = {
        state.APPROVED: Q(statement__calculation=F(of)),
        state.WAITING: ~Q((f"{of}__waiting_reason", "")),
        state.REFUSED: Q(refused=F("current")),
        state.EMPTY: no_figure & Q((f"{of}__held_mpans", 0)),
        state.HELD: no_figure,
        state.UNCONFIRMED: adds_money
        & (unconfirmed | (Q(needs_confirmation=False) & Q(Exists(earlier)))),
    }
    return models.Case(
        *(models.When(when, then=models.Value(then)) for then, when in cases.items()),
        default=models.Value(state.READY),
        output_field=models.CharField(),
    )


class ClaimYearQuerySet(models.QuerySet["ClaimYear"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(claim__in=Claim.objects.visible_to(user))

    def with_state(self, of: str = "current") -> Self:
        """Annotate `state`, so that lists can filter by it and every page agrees on it.

        It is the state `of` the latest calculation, or of the one that is "shown" to the operator.
        """
        return self.select_related(of, "statement__calculation").annotate(state=_state(of))

    def in_state(self, *states: "ClaimYear.State") -> Self:
        # PostgreSQL guesses that few rows equal a computed value, and then joins them one by one.
        others = [state for state in ClaimYear.State if state not in states]
        is_settled = {ClaimYear.State.WAITING, ClaimYear.State.APPROVED}.intersection(states)
        rows = self if is_settled else self.filter(is_settled=False)
        return rows.with_state().exclude(Q(state__in=others))

    def to_approve(self) -> Self:
        """Later years and corrections of standing claims."""
        return self.filter(claim__status=Claim.Status.APPROVED).in_state(ClaimYear.State.READY)

    def to_confirm(self) -> Self:
        standing = self.filter(claim__status=Claim.Status.APPROVED)
        return standing.filter(needs_confirmation=True, confirmed_at=None)


class ClaimYear(models.Model):
    """A year's latest calculation, and its latest statement, which may be of an older one.

    The `shown` fields leave out the DNO's records of unaccepted MPANs. See `operator_view`.
    """

    STATEMENT_FIELDS = ("statement", "shown", "is_settled")

    class State(models.TextChoices):
        WAITING = "waiting", "Waiting"
        EMPTY = "empty", "No customers"
        HELD = "held", "Held for data"
        UNCONFIRMED = "unconfirmed", "To be confirmed"
        READY = "ready", "Awaiting approval"
        APPROVED = "approved", "Approved"
        REFUSED = "refused", "Refused"

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="years")
    year = models.PositiveSmallIntegerField()
    current = models.OneToOneField("Calculation", models.PROTECT, related_name="+")
    statement = models.OneToOneField("Statement", models.PROTECT, null=True, related_name="+")
    needs_confirmation = models.BooleanField(default=False)
    asked_date = models.DateField(null=True, help_text="When we last asked for confirmation.")
    times_asked = models.PositiveSmallIntegerField(default=0)
    confirmed_at = models.DateTimeField(null=True)
    confirmed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    method_version = models.PositiveSmallIntegerField(
        default=1, help_text="The latest version known to give `current`."
    )
    refused = models.ForeignKey("Calculation", models.PROTECT, null=True, related_name="+")
    is_settled = models.BooleanField(
        default=False, help_text="Known to be waiting or approved, so that queues can skip it."
    )
    needs_records = models.BooleanField(default=False, help_text="Some fact is unconfirmed.")
    unaccepted_mpans = models.PositiveIntegerField(default=0)
    estimate = models.DecimalField(
        max_digits=12, decimal_places=2, null=True, help_text="For days that `current` leaves."
    )
    estimate_through = models.DateField(null=True)
    unestimated_mpans = models.PositiveIntegerField(default=0)
    shown = models.ForeignKey("Calculation", models.PROTECT, null=True, related_name="shown_in")
    shown_estimate = models.DecimalField(max_digits=12, decimal_places=2, null=True)
    shown_unestimated_mpans = models.PositiveIntegerField(default=0)

    objects = ClaimYearQuerySet.as_manager()

    state: str  # From `with_state()`.

    class Meta:
        ordering = ["claim_id", "year"]
        constraints = [models.UniqueConstraint("claim", "year", name="one_row_a_claim_year")]
        indexes = [models.Index("claim", condition=Q(is_settled=False), name="unsettled_years")]

    def __str__(self) -> str:
        return f"{self.claim}, {year_label(self.year)}"

    def take_statement(self, statement: "Statement") -> None:
        """Set `STATEMENT_FIELDS` for the approval of its latest calculation. The caller saves."""
        self.statement, self.shown, self.is_settled = statement, self.current, True

    def forget_workings(self) -> None:
        """Let go of its calculations' bulky detail, which loads again if it is wanted."""
        for each in (self.current, *([self.statement.calculation] if self.statement else [])):
            each._state.fields_cache.pop("detail", None)
            for name in ("inputs", "working"):
                vars(each).pop(name, None)

    @property
    def state_label(self) -> str:
        return self.State(self.state).label

    @property
    def state_label_for_operator(self) -> str:
        return "Waiting for our records" if self.state == self.State.HELD else self.state_label

    @property
    def approved_total(self) -> Decimal:
        return self.statement.calculation.total if self.statement else NIL

    @property
    def difference(self) -> Decimal:
        """What approving the latest calculation would add to the ledger."""
        return NIL if self.current.waiting_reason else self.current.total - self.approved_total

    @property
    def why_waiting(self) -> str:
        """Say what all of the year, or some of its MPANs, wait for."""
        if held := self.current.held_mpans:
            verb = "waits" if held == 1 else "wait"
            return f"{counted(held, 'MPAN')} {verb} for our records."
        return self.current.waiting_reason

    @property
    def is_estimate_so_far(self) -> bool:
        through = self.estimate_through
        return through is not None and through < charging_year(self.year).last

    @property
    def why_not_final(self) -> str:
        """Say why the `estimate` may differ from what is paid."""
        if self.estimate is None:
            return ""
        if self.is_estimate_so_far:
            why = "The year has not ended, so this is an estimate for its days so far."
        else:
            why = WHY_NOT_FINAL.format(year=year_label(self.year))
        if left_out := self.unestimated_mpans:
            why += f" It leaves out days of {counted(left_out, 'MPAN')} that wait for our records."
        return why


class CalculationQuerySet(AppendOnlyQuerySet["Calculation"]):
    def visible_to(self, user: User) -> Self:
        """Keep from an operator any that rests on records which it has not been allowed to see."""
        own = self.filter(claim__in=Claim.objects.visible_to(user))
        if user.is_staff:
            return own.exclude(audience=Calculation.Audience.OPERATOR)
        return own.filter(
            ~Q(audience=Calculation.Audience.STAFF)
            | Q(statement__isnull=False)
            | Q(Exists(ClaimYear.objects.filter(shown=OuterRef("pk"))))
        )


class Calculation(AppendOnly):
    """A year's rebate up to `through_date`: the year's end, or an agreed shorter period's."""

    class Audience(models.TextChoices):
        EVERYONE = "everyone", "Everyone"
        STAFF = "staff", "Staff, until its MPANs are accepted"
        OPERATOR = "operator", "The operator, in place of one for staff"

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="calculations")
    year = models.PositiveSmallIntegerField()
    through_date = models.DateField(null=True)
    value_set = models.ForeignKey(ValueSet, models.PROTECT, null=True, related_name="+")
    is_illustrative = models.BooleanField()
    waiting_reason = models.CharField(max_length=200, blank=True)
    total = models.DecimalField(max_digits=12, decimal_places=2)
    calculated_mpans = models.PositiveIntegerField()
    held_mpans = models.PositiveIntegerField()
    fingerprint = models.CharField(max_length=64, help_text="The SHA-256 of its inputs.")
    calculated_at = models.DateTimeField(default=timezone.now)
    # The defaults are true of, or safe for, calculations from before these were recorded.
    method_version = models.PositiveSmallIntegerField(default=1)
    audience = models.CharField(max_length=8, choices=Audience, default=Audience.STAFF)

    objects = CalculationQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.claim}, {year_label(self.year)}"

    @property
    def is_part_year(self) -> bool:
        return self.through_date is not None and self.through_date < charging_year(self.year).last

    @cached_property
    def window(self) -> Window:
        return msgspec.json.decode(self.detail.window, type=Window)

    @cached_property
    def inputs(self) -> Inputs:
        return msgspec.json.decode(self.detail.inputs, type=Inputs)

    @cached_property
    def working(self) -> YearRebate:
        return msgspec.json.decode(self.detail.working, type=YearRebate)

    def agrees_with(self, other: "Calculation") -> bool:
        """Whether both give every MPAN the same, for the same days, boundary and values."""
        names = ("total", "value_set_id", "through_date", "waiting_reason", "held_mpans")
        return (
            all(getattr(self, name) == getattr(other, name) for name in names)
            and (self.inputs.days, self.inputs.boundary)
            == (other.inputs.days, other.inputs.boundary)
            and self.working.agrees_with(other.working)
        )

    def changes_since(self, earlier: "Calculation") -> list[str]:
        """Say why this differs from an earlier one, for its reviewer and its statement."""
        causes = self.inputs.changes_since(earlier.inputs)
        if DAYS_CHANGED in causes and (named := self._why_days_changed(earlier.window)):
            causes = [*named, *(cause for cause in causes if cause != DAYS_CHANGED)]
        if self.method_version != earlier.method_version and not (
            causes and earlier.inputs.calculate(earlier.value_set).agrees_with(earlier.working)
        ):
            causes.append(METHOD_CHANGED)
        return causes

    def _why_days_changed(self, before: Window) -> list[str]:
        now, year = self.window, charging_year(self.year)
        later = max(now, before, key=lambda window: window.first_day)
        ends = {min(window.last_day or year.last, year.last) for window in (now, before)}
        start_moved = now.first_day != before.first_day and later.first_day > year.first
        network = self.claim.network
        was_sold = len(ends) > 1 and network.ending == Network.Ending.TRANSFERRED
        was_bought = start_moved and later.starts_by is Start.NETWORK and network.predecessor_id
        causes = {
            SCHEME_START_CHANGED: start_moved and later.starts_by is Start.SCHEME,
            TRANSFERRED: was_sold or was_bought,
        }
        return [cause for cause, applies in causes.items() if applies]


class CalculationDetail(AppendOnly):
    """A calculation's bulky JSON, kept apart so that lists never load it."""

    calculation = models.OneToOneField(
        Calculation, models.PROTECT, primary_key=True, related_name="detail"
    )
    window = models.TextField()
    inputs = models.TextField()
    working = models.TextField()

    objects = AppendOnlyQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Detail of {self.calculation}"

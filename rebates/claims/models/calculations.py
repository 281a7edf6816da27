"""A claim's years, and each calculation of them."""

from decimal import Decimal
from functools import cached_property
from typing import Self

import msgspec
from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from portal.models import AppendOnly, AppendOnlyQuerySet, User
from rebates.claims.calculation.inputs import Inputs
from rebates.claims.models.claims import Claim
from tariffs.method.periods import charging_year, year_label
from tariffs.method.rounding import NIL
from tariffs.method.window import Window
from tariffs.method.working import YearRebate
from tariffs.models import ValueSet


class ClaimYearQuerySet(models.QuerySet["ClaimYear"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(claim__in=Claim.objects.visible_to(user))

    def with_state(self) -> Self:
        """Annotate `state`, so that lists can filter by it and every page agrees on it."""
        state = ClaimYear.State
        # Taking money back needs no confirmation from the operator.
        adds_money = Q(statement=None) | Q(current__total__gt=F("statement__calculation__total"))
        return self.select_related("current", "statement__calculation").annotate(
            state=models.Case(
                models.When(statement__calculation=F("current"), then=models.Value(state.APPROVED)),
                models.When(~Q(current__waiting_reason=""), then=models.Value(state.WAITING)),
                models.When(
                    Q(statement=None, current__calculated_mpans=0, current__held_mpans=0),
                    then=models.Value(state.EMPTY),
                ),
                models.When(
                    Q(statement=None, current__calculated_mpans=0), then=models.Value(state.HELD)
                ),
                models.When(
                    Q(needs_confirmation=True, confirmed_at=None) & adds_money,
                    then=models.Value(state.UNCONFIRMED),
                ),
                default=models.Value(state.READY),
                output_field=models.CharField(),
            )
        )

    def in_state(self, *states: "ClaimYear.State") -> Self:
        # PostgreSQL guesses that few rows equal a computed value, and then joins them one by one.
        others = [state for state in ClaimYear.State if state not in states]
        return self.with_state().exclude(Q(state__in=others))

    def to_approve(self) -> Self:
        """Later years and corrections of standing claims."""
        return self.filter(claim__status=Claim.Status.APPROVED).in_state(ClaimYear.State.READY)

    def to_confirm(self) -> Self:
        standing = self.filter(claim__status=Claim.Status.APPROVED)
        return standing.filter(needs_confirmation=True, confirmed_at=None)


class ClaimYear(models.Model):
    """A year's latest calculation, and its latest statement, which may be of an older one."""

    class State(models.TextChoices):
        WAITING = "waiting", "Waiting"
        EMPTY = "empty", "No customers"
        HELD = "held", "Held for data"
        UNCONFIRMED = "unconfirmed", "To be confirmed"
        READY = "ready", "Awaiting approval"
        APPROVED = "approved", "Approved"

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="years")
    year = models.PositiveSmallIntegerField()
    current = models.OneToOneField("Calculation", models.PROTECT, related_name="+")
    statement = models.OneToOneField("Statement", models.PROTECT, null=True, related_name="+")
    needs_confirmation = models.BooleanField(default=False)
    asked_date = models.DateField(null=True, help_text="When we last asked for confirmation.")
    times_asked = models.PositiveSmallIntegerField(default=0)
    confirmed_at = models.DateTimeField(null=True)
    confirmed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    objects = ClaimYearQuerySet.as_manager()

    state: str  # From `with_state()`.

    class Meta:
        ordering = ["claim_id", "year"]
        constraints = [models.UniqueConstraint("claim", "year", name="one_row_a_claim_year")]

    def __str__(self) -> str:
        return f"{self.claim}, {year_label(self.year)}"

    @property
    def state_label(self) -> str:
        return self.State(self.state).label

    @property
    def approved_total(self) -> Decimal:
        return self.statement.calculation.total if self.statement else NIL

    @property
    def difference(self) -> Decimal:
        """What approving the latest calculation would add to the ledger."""
        return NIL if self.current.waiting_reason else self.current.total - self.approved_total


class CalculationQuerySet(AppendOnlyQuerySet["Calculation"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(claim__in=Claim.objects.visible_to(user))


class Calculation(AppendOnly):
    """A year's rebate up to `through_date`: the year's end, or an agreed shorter period's."""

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

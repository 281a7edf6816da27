"""Statements, their documents, and the MPAN-days that they cover."""

from decimal import Decimal
from typing import Self

from django.db import models
from django.utils import timezone

from portal.models import AppendOnly, AppendOnlyQuerySet, StoredFile, User
from rebates.claims.models.calculations import Calculation
from rebates.claims.models.claims import Claim
from tariffs.method.periods import Period
from tariffs.method.rounding import NIL


class StatementQuerySet(AppendOnlyQuerySet["Statement"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(claim__in=Claim.objects.visible_to(user))


class Statement(AppendOnly):
    """An approved calculation. It gives the year's whole rebate so far, and replaces `previous`."""

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="statements")
    year = models.PositiveSmallIntegerField()
    revision = models.PositiveSmallIntegerField()
    number = models.CharField(max_length=40, unique=True)
    calculation = models.OneToOneField(Calculation, models.PROTECT, related_name="statement")
    previous = models.OneToOneField("self", models.PROTECT, null=True, related_name="replacement")
    causes = models.JSONField(default=list, help_text="Why it differs from the previous one.")
    parties = models.JSONField(help_text="Names and addresses as they were at approval.")
    approved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    approved_at = models.DateTimeField(default=timezone.now)
    agreed_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", help_text="The second person, if any."
    )
    in_bulk = models.BooleanField(default=False, help_text="Approved from a list, unopened.")

    objects = StatementQuerySet.as_manager()

    class Meta:
        ordering = ["claim_id", "year", "revision"]
        constraints = [models.UniqueConstraint("claim", "year", "revision", name="one_revision")]

    def __str__(self) -> str:
        return self.number

    @property
    def total(self) -> Decimal:
        return self.calculation.total

    @property
    def difference(self) -> Decimal:
        return self.total - (self.previous.total if self.previous else NIL)


class StatementDocuments(AppendOnly):
    """A statement's PDF and spreadsheet, which the worker writes once, soon after approval."""

    statement = models.OneToOneField(
        Statement, models.PROTECT, primary_key=True, related_name="documents"
    )
    pdf = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    spreadsheet = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    objects = AppendOnlyQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Documents of {self.statement}"


class PaidSpan(models.Model):
    """Days of an MPAN that a claim's latest statement for a year covers.

    The database refuses two spans that share an MPAN-day: see the `no_day_paid_twice` migration.
    """

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="paid_spans")
    year = models.PositiveSmallIntegerField()
    mpan = models.CharField(max_length=13, db_index=True)
    first_day = models.DateField()
    last_day = models.DateField()

    def __str__(self) -> str:
        return f"{self.mpan}, {self.period}"

    @property
    def period(self) -> Period:
        return Period(self.first_day, self.last_day)

from datetime import date
from typing import Self

from django.db import models
from django.db.models import Q
from django.utils import timezone

from portal.areas import area_choices
from portal.models import AppendOnly, AppendOnlyQuerySet, Role, User
from rebates.networks.models import Network
from rebates.operators.models import Operator
from rebates.payments.models.recoveries import Recovery


def entered_by(day: date) -> Q:
    """Match the entries whose `effective_date` is `day` or earlier."""
    return Q(recovery=None, posted_at__date__lte=day) | Q(recovery__effective_date__lte=day)


class LedgerQuerySet(AppendOnlyQuerySet["LedgerEntry"]):
    def visible_to(self, user: User) -> Self:
        if user.is_staff:
            return self.filter(area__in=user.areas_for(Role.FINANCE, Role.AUDITOR))
        return self.filter(operator__memberships__user=user)

    def unallocated(self) -> Self:
        """Return the entries that move money and are in no planned, sent or paid payment."""
        return self.exclude(lines__is_live=True).exclude(kind=LedgerEntry.Kind.DEMAND)

    def for_display(self) -> Self:
        related = self.select_related("network", "statement", "recovery")
        return related.order_by("network__name", "network", "year", "pk")


class LedgerEntry(AppendOnly):
    """A change, without VAT, in what is owed to an operator for one network and year.

    It comes from a statement, or from a step in recovering a debt.
    """

    class Kind(models.TextChoices):
        REBATE = "rebate"
        ADJUSTMENT = "adjustment"
        DEMAND = "demand"
        RECEIPT = "receipt"
        WRITE_OFF = "write_off", "Write-off"

    statement = models.OneToOneField(
        "claims.Statement", models.PROTECT, null=True, related_name="entry"
    )
    kind = models.CharField(max_length=10, choices=Kind)
    amount = models.DecimalField(max_digits=12, decimal_places=2)
    operator = models.ForeignKey(Operator, models.PROTECT, related_name="ledger")
    network = models.ForeignKey(Network, models.PROTECT, related_name="ledger")
    area = models.PositiveSmallIntegerField(choices=area_choices)
    boundary = models.CharField(max_length=3)
    year = models.PositiveSmallIntegerField(db_index=True)
    is_illustrative = models.BooleanField()
    posted_at = models.DateTimeField(default=timezone.now)
    recovery = models.ForeignKey(Recovery, models.PROTECT, null=True, related_name="entries")
    demanded = models.DecimalField(
        max_digits=12,
        decimal_places=2,
        default=0,
        db_default=0,
        help_text="What a demand asks.",
    )

    objects = LedgerQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "ledger entries"
        constraints = [
            models.CheckConstraint(
                condition=Q(statement__isnull=False, recovery=None)
                | Q(statement=None, recovery__isnull=False),
                name="entries_have_one_source",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.reference}"

    @property
    def reference(self) -> str:
        return str(self.statement or self.recovery)

    @property
    def effective_date(self) -> date:
        """The day on which it counts. A receipt counts when it reached the bank."""
        return self.recovery.effective_date if self.recovery else timezone.localdate(self.posted_at)

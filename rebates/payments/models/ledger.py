from typing import Self

from django.db import models
from django.utils import timezone

from portal.areas import area_choices
from portal.models import AppendOnly, AppendOnlyQuerySet, Role, User
from rebates.networks.models import Network
from rebates.operators.models import Operator


class LedgerQuerySet(AppendOnlyQuerySet["LedgerEntry"]):
    def visible_to(self, user: User) -> Self:
        if user.is_staff:
            return self.filter(area__in=user.areas_for(Role.FINANCE, Role.AUDITOR))
        return self.filter(operator__memberships__user=user)

    def unallocated(self) -> Self:
        """Return the entries that are in no planned, sent or paid payment."""
        return self.exclude(lines__is_live=True)

    def for_display(self) -> Self:
        related = self.select_related("network", "statement")
        return related.order_by("network__name", "network", "year", "pk")


class LedgerEntry(AppendOnly):
    """What one statement added to, or took from, the amount owed to an operator. Excludes VAT."""

    class Kind(models.TextChoices):
        REBATE = "rebate"
        ADJUSTMENT = "adjustment"

    statement = models.OneToOneField("claims.Statement", models.PROTECT, related_name="entry")
    kind = models.CharField(max_length=10, choices=Kind)
    amount = models.DecimalField(max_digits=12, decimal_places=2)
    operator = models.ForeignKey(Operator, models.PROTECT, related_name="ledger")
    network = models.ForeignKey(Network, models.PROTECT, related_name="ledger")
    area = models.PositiveSmallIntegerField(choices=area_choices)
    boundary = models.CharField(max_length=3)
    year = models.PositiveSmallIntegerField(db_index=True)
    is_illustrative = models.BooleanField()
    posted_at = models.DateTimeField(default=timezone.now)

    objects = LedgerQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "ledger entries"

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.statement}"

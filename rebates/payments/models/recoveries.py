"""The steps by which an operator's debt is settled: demands, receipts and write-offs."""

from decimal import Decimal
from typing import Any, Self

from django.db import models
from django.db.models import F, Q, Sum
from django.utils import timezone

from portal.areas import AREAS
from portal.models import AppendOnly, AppendOnlyQuerySet, Role, StoredFile, User
from rebates.operators.models import Operator


class RecoveryQuerySet(AppendOnlyQuerySet["Recovery"]):
    def visible_to(self, user: User) -> Self:
        """Return an operator's own steps or, for staff, those whose every area they cover."""
        if not user.is_staff:
            return self.filter(operator__memberships__user=user)
        others = AREAS.keys() - user.areas_for(Role.FINANCE, Role.AUDITOR)
        return self.exclude(entries__area__in=others)

    def demands(self) -> Self:
        return self.filter(kind=Recovery.Kind.DEMAND)

    def for_display(self) -> Self:
        """Put the newest first, and annotate how much of each has been `reversed`."""
        related = self.select_related("recorded_by", "agreed_by", "reverses")
        return related.annotate(reversed=-Sum("reversals__net")).order_by("-pk")


class Recovery(AppendOnly):
    """One step. Its ledger entries share it among the networks and years that were overpaid.

    A receipt or a write-off is undone by another of the same kind, with a negative amount.
    """

    class Kind(models.TextChoices):
        DEMAND = "demand"
        RECEIPT = "receipt"
        WRITE_OFF = "write_off", "Write-off"

    operator = models.ForeignKey(Operator, models.PROTECT, related_name="recoveries")
    kind = models.CharField(max_length=10, choices=Kind)
    net = models.DecimalField(max_digits=12, decimal_places=2)
    vat = models.DecimalField("VAT", max_digits=12, decimal_places=2, default=0)
    is_illustrative = models.BooleanField()
    effective_date = models.DateField(help_text="The day on which it counts in the reports.")
    due_date = models.DateField(null=True, help_text="When a demand must be paid.")
    note = models.CharField(max_length=200, blank=True, help_text="A bank reference, or a reason.")
    reverses = models.ForeignKey("self", models.PROTECT, null=True, related_name="reversals")
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    agreed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)

    objects = RecoveryQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        verbose_name_plural = "recoveries"
        constraints = [
            models.CheckConstraint(
                condition=Q(reverses=None, net__gt=0) | Q(reverses__isnull=False, net__lt=0),
                name="only_reversals_are_negative",
            ),
            models.CheckConstraint(
                condition=~Q(kind="write_off", reverses=None)
                | Q(agreed_by__isnull=False) & ~Q(agreed_by=F("recorded_by")),
                name="two_people_to_a_write_off",
            ),
        ]

    def __str__(self) -> str:
        return self.reference

    @property
    def reference(self) -> str:
        """Its name, such as DEMAND 000017, which an operator quotes when it pays."""
        name = "Reversal" if self.reverses_id else self.get_kind_display()
        return f"{name.upper()} {self.pk:06}"

    @property
    def areas(self) -> set[int]:
        return set(self.entries.values_list("area", flat=True))

    @property
    def total(self) -> Decimal:
        return self.net + self.vat

    @property
    def logged_details(self) -> dict[str, Any]:
        """What its audit event keeps, and `verify` compares."""
        return {
            "recovery": self.pk,
            "net": f"{self.net:.2f}",
            "date": self.effective_date.isoformat(),
            "recorded_by": self.recorded_by_id,
        }


class DemandLetter(AppendOnly):
    """A demand's PDF, written once as it is issued."""

    demand = models.OneToOneField(Recovery, models.PROTECT, primary_key=True, related_name="letter")
    pdf = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    objects = AppendOnlyQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Letter of {self.demand}"


class WriteOffRequestQuerySet(models.QuerySet["WriteOffRequest"]):
    def waiting(self) -> Self:
        return self.filter(decided_at=None)


class WriteOffRequest(models.Model):
    """One person's proposal to write a debt off. It reaches the ledger when another agrees."""

    operator = models.ForeignKey(Operator, models.PROTECT, related_name="write_off_requests")
    amount = models.DecimalField(max_digits=12, decimal_places=2)
    areas = models.JSONField(help_text="The licence areas of the debt.")
    reason = models.CharField(max_length=200)
    proposed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    proposed_at = models.DateTimeField(default=timezone.now)
    decided_at = models.DateTimeField(null=True)

    objects = WriteOffRequestQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                "operator", condition=Q(decided_at=None), name="one_write_off_waiting"
            )
        ]

    def __str__(self) -> str:
        return f"Write-off for {self.operator}"

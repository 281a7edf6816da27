"""What finance keeps about operators and licence areas: holds, and its own system's codes."""

from typing import Self

from django.db import models
from django.db.models import Q
from django.utils import timezone

from portal.areas import area_choices
from portal.models import User
from rebates.operators.models import Operator


class HoldQuerySet(models.QuerySet["Hold"]):
    def in_force(self) -> Self:
        return self.filter(released_at=None)


class Hold(models.Model):
    """Keeps an operator out of every payment run, in every licence area, until it is released."""

    operator = models.ForeignKey(Operator, models.PROTECT, related_name="holds")
    reason = models.CharField(max_length=200)
    placed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    placed_at = models.DateTimeField(default=timezone.now)
    released_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    released_at = models.DateTimeField(null=True)

    objects = HoldQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                "operator", condition=Q(released_at=None), name="one_hold_in_force"
            )
        ]

    def __str__(self) -> str:
        return f"Hold on {self.operator}"


class SupplierNumber(models.Model):
    """An operator's account in the DNO's finance system."""

    operator = models.OneToOneField(
        Operator, models.PROTECT, primary_key=True, related_name="supplier"
    )
    number = models.CharField(max_length=30, blank=True)

    def __str__(self) -> str:
        return self.number


class LedgerCode(models.Model):
    """The account in the DNO's general ledger to which a licence area's rebates are posted."""

    area = models.PositiveSmallIntegerField(primary_key=True, choices=area_choices)
    code = models.CharField(max_length=30, blank=True)

    def __str__(self) -> str:
        return self.code


class PayeeAccount(Operator):
    """An operator as finance sees it, which gives it pages of its own in the admin."""

    class Meta:
        proxy = True
        verbose_name = "payee"

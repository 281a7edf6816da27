"""A payment run: one Bacs file, prepared by one person and authorised by another."""

from typing import Self

from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone

from portal.areas import AREAS, area_choices
from portal.encryption import EncryptedTextField
from portal.models import AppendOnly, AppendOnlyQuerySet, Role, StoredFile, User


class PaymentRunQuerySet(models.QuerySet["PaymentRun"]):
    def visible_to(self, user: User) -> Self:
        """Return the runs whose every area `user` covers, as files cannot be shown in part."""
        others = AREAS.keys() - user.areas_for(Role.FINANCE, Role.AUDITOR)
        return self.exclude(run_areas__area__in=others)


class PaymentRun(models.Model):
    class Status(models.TextChoices):
        PREPARED = "prepared", "Awaiting authorisation"
        AUTHORISED = "authorised", "Authorised"
        SENT = "sent", "Sent to the bank"
        PAID = "paid", "Paid"
        CANCELLED = "cancelled", "Cancelled"
        REJECTED = "rejected", "Rejected by the bank"

    status = models.CharField(max_length=10, choices=Status, default=Status.PREPARED)
    processing_date = models.DateField()
    vat_percent = models.DecimalField("VAT rate", max_digits=5, decimal_places=2)
    is_illustrative = models.BooleanField()
    prepared_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    prepared_at = models.DateTimeField(default=timezone.now)
    authorised_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    authorised_at = models.DateTimeField(null=True)
    bacs_taken = models.BooleanField(default=False, help_text="Someone downloaded the Bacs file.")

    objects = PaymentRunQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                condition=~Q(authorised_by=F("prepared_by")), name="two_people_to_a_run"
            ),
            models.CheckConstraint(
                condition=Q(status__in=["prepared", "cancelled"]) | Q(authorised_by__isnull=False),
                name="only_authorised_runs_go_on",
            ),
        ]

    def __str__(self) -> str:
        return f"Run {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("admin:payments_paymentrun_change", args=[self.pk])

    @property
    def areas(self) -> list[int]:
        return [row.area for row in self.run_areas.all()]

    @property
    def has_files(self) -> bool:
        return self.status in (self.Status.AUTHORISED, self.Status.SENT, self.Status.PAID)


class RunArea(AppendOnly):
    """A licence area in which a run settles at least one ledger entry."""

    run = models.ForeignKey(PaymentRun, models.PROTECT, related_name="run_areas")
    area = models.PositiveSmallIntegerField(choices=area_choices)

    objects = AppendOnlyQuerySet.as_manager()

    class Meta:
        ordering = ["area"]
        constraints = [models.UniqueConstraint("run", "area", name="one_row_a_run_area")]

    def __str__(self) -> str:
        return str(AREAS[self.area])


class RunFiles(models.Model):
    """A run's Bacs file and finance CSV, written once at authorisation."""

    run = models.OneToOneField(PaymentRun, models.PROTECT, primary_key=True, related_name="files")
    bacs = EncryptedTextField()
    bacs_sha256 = models.CharField(max_length=64)
    csv = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"Files of {self.run}"

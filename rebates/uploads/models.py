from collections.abc import Iterable
from typing import Self

import msgspec
from django.db import models
from django.db.models import F
from django.urls import reverse
from django.utils import timezone

from portal.areas import AREAS
from portal.models import Job, Role, StoredFile, User
from rebates.networks.models import Network
from rebates.uploads.previews import Preview


def area_bits(areas: Iterable[int]) -> int:
    return sum(1 << area for area in set(areas))


class UploadQuerySet(models.QuerySet["Upload"]):
    def visible_to(self, user: User) -> Self:
        """Staff need every area that it may cover. No operator sees what staff upload."""
        if not user.is_staff:
            return self.filter(from_dno=False, network__operator__memberships__user=user)
        others = area_bits(AREAS.keys() - user.areas_for(Role.REVIEWER, Role.AUDITOR))
        return self.alias(outside=F("area_bits").bitand(others)).filter(outside=0)

    def unfinished(self) -> Self:
        return self.exclude(status__in=Upload.FINISHED)


class Upload(models.Model):
    """Files on their way in. Nothing in them counts until the upload is confirmed and saved."""

    class Kind(models.TextChoices):
        LIST = "list", "MPAN list"
        EXTRACT = "extract", "Registration extract"
        USAGE = "usage", "Half-hourly readings"
        BILLING = "billing", "Billing extract"

    class Status(models.TextChoices):
        READING = "reading", "Being read"
        ASKING = "asking", "Needs answers"
        READY = "ready", "Not saved yet"
        SAVING = "saving", "Being saved"
        SAVED = "saved", "Saved"
        REFUSED = "refused", "Has problems"
        DISCARDED = "discarded", "Discarded"

    BUSY = (Status.READING, Status.SAVING)
    FINISHED = (Status.SAVED, Status.REFUSED, Status.DISCARDED)

    kind = models.CharField(max_length=7, choices=Kind)
    network = models.ForeignKey(Network, models.PROTECT, null=True, related_name="uploads")
    from_dno = models.BooleanField()
    area_bits = models.PositiveIntegerField(help_text="A bit for each area that it may cover.")
    files = models.ManyToManyField(StoredFile, related_name="+")
    status = models.CharField(max_length=9, choices=Status, default=Status.READING)
    step = models.PositiveIntegerField(default=0, help_text="Counts changes, to spot stale work.")
    is_large = models.BooleanField(help_text="Whether the worker reads it.")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    percent_read = models.PositiveSmallIntegerField(default=0)
    answers = models.JSONField(default=dict)
    report_data = models.JSONField(default=dict, help_text="The latest `Report`.")
    keeps_others = models.BooleanField(default=False, help_text="Adds to the list, not replaces.")
    uploaded_at = models.DateTimeField(default=timezone.now)
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    confirmed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    objects = UploadQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.pk}"

    def get_absolute_url(self) -> str:
        name = "admin:uploads_upload_change" if self.from_dno else "uploads:detail"
        return reverse(name, args=[self.pk])

    @property
    def area(self) -> int | None:
        return self.network.area if self.network else None

    @property
    def is_busy(self) -> bool:
        return self.status in self.BUSY

    @property
    def originals(self) -> list[StoredFile]:
        """In the order in which they were given."""
        return sorted(self.files.all(), key=lambda file: file.pk)

    @property
    def report(self) -> Preview:
        return msgspec.convert(self.report_data, Preview)

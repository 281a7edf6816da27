"""The audit log."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from portal.models.append_only import AppendOnly, AppendOnlyQuerySet


class Event(AppendOnly):
    """One change or decision. `portal.audit` writes and reads these."""

    at = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey("portal.User", models.PROTECT, null=True, related_name="+")
    subject_type = models.CharField(max_length=60)
    subject_id = models.BigIntegerField()
    area = models.PositiveSmallIntegerField(null=True)
    action = models.CharField(max_length=60)
    summary = models.TextField()
    details = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    staff_only = models.BooleanField(default=False)

    objects = AppendOnlyQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["subject_type", "subject_id"])]
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.summary

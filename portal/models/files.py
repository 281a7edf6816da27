from django.db import models
from django.utils import timezone

from portal.models.append_only import AppendOnly, AppendOnlyQuerySet


class StoredFile(AppendOnly):
    """An upload or an issued document. Whatever refers to it decides who may download it."""

    name = models.CharField(max_length=200)
    content_type = models.CharField(max_length=100)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField("SHA-256", max_length=64)
    content = models.FileField(max_length=200)
    stored_at = models.DateTimeField(default=timezone.now)
    erased_at = models.DateTimeField(null=True, help_text="When its content was deleted.")

    objects = AppendOnlyQuerySet.as_manager()
    erasable_fields = ("name", "erased_at")

    def __str__(self) -> str:
        return self.name

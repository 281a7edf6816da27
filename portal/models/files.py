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

    objects = AppendOnlyQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name

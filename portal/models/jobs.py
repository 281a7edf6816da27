from typing import Self

from django.db import models
from django.utils import timezone


class JobQuerySet(models.QuerySet["Job"]):
    def failing(self) -> Self:
        """Return the jobs that have given up, or are waiting to try again."""
        return self.filter(status__in=[Job.Status.PENDING, Job.Status.FAILED]).exclude(error="")


class Job(models.Model):
    """Work for the worker. This row is the truth about it; Redis only carries its id."""

    class Status(models.TextChoices):
        PENDING = "pending"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    function = models.CharField(max_length=200)
    arguments = models.JSONField(default=dict)
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    attempts = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(
        default=timezone.now, help_text="When it may start or, if running, when its lease ends."
    )
    created_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["status", "due_at"])]

    def __str__(self) -> str:
        return f"Job {self.pk}: {self.function.rpartition('.')[2]}"

    @property
    def cause(self) -> str:
        return self.error.partition("\n")[0]

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Self

import msgspec
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone

from portal.areas import AREAS
from portal.models import Job, Role, StoredFile, User
from portal.tables.problems import Answers
from rebates.networks.models import Network
from rebates.operators.models import Operator
from rebates.uploads.previews import Preview, Recalled


def area_bits(areas: Iterable[int]) -> int:
    return sum(1 << area for area in set(areas))


class UploadQuerySet(models.QuerySet["Upload"]):
    def visible_to(self, user: User) -> Self:
        """Return an operator's own uploads or, for staff, those wholly within their areas."""
        if not user.is_staff:
            networks = Network.objects.filter(operator__memberships__user=user)
            own = Q(network__in=networks) | Q(network=None, uploaded_by=user)
            return self.filter(own, from_dno=False)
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
        RECORDS = "records", "Our records"
        PORTFOLIO = "portfolio", "Portfolio"

    class Status(models.TextChoices):
        READING = "reading", "Being read"
        ASKING = "asking", "Needs answers"
        READY = "ready", "Not saved yet"
        SAVING = "saving", "Being saved"
        SAVED = "saved", "Saved"
        REFUSED = "refused", "Has problems"
        DISCARDED = "discarded", "Discarded"

    LISTS = (Kind.LIST, Kind.EXTRACT, Kind.PORTFOLIO)
    BUSY = (Status.READING, Status.SAVING)
    FINISHED = (Status.SAVED, Status.REFUSED, Status.DISCARDED)

    kind = models.CharField(max_length=9, choices=Kind)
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
    answers_to_remember = models.JSONField(default=dict, help_text="Kept once it is saved.")
    changed_at = models.DateTimeField(default=timezone.now)
    is_deleted = models.BooleanField(default=False, help_text="Whether its files were deleted.")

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
        """Return its files, in the order in which they were given."""
        return sorted(self.files.all(), key=lambda file: file.pk)

    @property
    def report(self) -> Preview:
        return msgspec.convert(self.report_data, Preview)

    @cached_property
    def known_answers(self) -> "KnownAnswers":
        """Return what a reader should be given: its answers, and those remembered."""
        return KnownAnswers(self.answers, RememberedAnswer.objects.kept_for(self))


class RememberedAnswerQuerySet(models.QuerySet["RememberedAnswer"]):
    def kept_for(self, upload: Upload) -> Self:
        """Return the answers of the organisation that made the upload."""
        if upload.from_dno:
            return self.filter(operator=None)
        return self.filter(operator=upload.network.operator_id) if upload.network else self.none()


class RememberedAnswer(models.Model):
    """What an operator, or else the DNO, said of one layout of file."""

    operator = models.ForeignKey(Operator, models.CASCADE, null=True, related_name="+")
    key = models.CharField(max_length=100, help_text="The topic and the layout.")
    answer = models.CharField(max_length=100)
    wording = models.CharField(max_length=200, help_text="The answer as it was offered.")

    objects = RememberedAnswerQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["operator", "key"], name="one_answer_an_operator"),
            models.UniqueConstraint(
                fields=["key"], condition=Q(operator=None), name="one_answer_for_the_dno"
            ),
        ]

    def __str__(self) -> str:
        return self.wording


class KnownAnswers(Mapping[str, str]):
    """An upload's own answers and, behind them, remembered ones, whose use it notes."""

    def __init__(self, own: Answers, remembered: Iterable[RememberedAnswer]) -> None:
        self._own = own
        self._remembered = {row.key: row for row in remembered}
        self._used: dict[str, Recalled] = {}

    def __getitem__(self, key: str) -> str:
        if key in self._own:
            return self._own[key]
        row = self._remembered[key]
        self._used[key] = Recalled(key, row.wording)
        return row.answer

    def __iter__(self) -> Iterator[str]:
        return iter(self._own)

    def __len__(self) -> int:
        return len(self._own)

    def __bool__(self) -> bool:
        return bool(self._own or self._remembered)

    @property
    def recalled(self) -> tuple[Recalled, ...]:
        return tuple(self._used.values())

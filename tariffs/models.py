"""Versions of each licence area's values for each charging year."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, NoReturn, Self

import msgspec
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from portal.areas import AREAS, area_choices
from portal.hashing import sha256_of
from portal.models import Role, StoredFile, User
from portal.models.append_only import RecordIsFinal
from tariffs import labels
from tariffs.cdcm.stored_inputs import inputs_as_text, inputs_from_text
from tariffs.method.cdcm.inputs import CdcmInputs
from tariffs.method.periods import year_label
from tariffs.method.values import YearValues

WHY_NOT_FINAL = (
    "We have published our charges for {year}, but not yet how they divide among the parts of our "
    "network. This estimate divides them as in an earlier year, so the final figure may be higher "
    "or lower, by as much as a third or so."
)


class ValueSetQuerySet(models.QuerySet["ValueSet"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(area__in=user.areas_for(Role.CHARGING, Role.AUDITOR))

    def traceable_by(self, user: User) -> Self:
        """The values whose rates the user may follow back: any role may, once published."""
        published = Q(area__in=user.areas_for(*Role), published_at__isnull=False)
        return self.filter(published | Q(area__in=user.areas_for(Role.CHARGING, Role.AUDITOR)))

    def published(self) -> Self:
        return self.filter(published_at__isnull=False)

    def real(self) -> Self:
        """Leave out the estimates that the demo stores."""
        return self.exclude(labels.estimated())

    def without_figures(self) -> Self:
        """Leave the large columns to be loaded when they are first used."""
        return self.defer("data", "inputs_csv")

    def require_drafts(self) -> None:
        if self.published().exists():
            raise RecordIsFinal(self.model)

    def update(self, **kwargs: Any) -> int:
        self.require_drafts()
        return super().update(**kwargs)

    def delete(self) -> tuple[int, dict[str, int]]:
        self.require_drafts()
        return super().delete()

    def in_force(self) -> Self:
        """Published values on which claims can be paid, best first."""
        return self.published().filter(labels.payable()).order_by(labels.COLUMN, "-version")

    def current(self, area: int, year: int) -> "ValueSet | None":
        return self.in_force().filter(area=area, year=year).without_figures().first()

    def with_replacement(self) -> Self:
        """Adds `is_replaced`: whether a later version has taken each one's place."""
        later = ValueSet.objects.filter(
            area=OuterRef("area"), year=OuterRef("year"), version__gt=OuterRef("version")
        )
        return self.annotate(is_replaced=Exists(later.real()))

    def latest_real(self, area: int, up_to_year: int) -> "ValueSet | None":
        """The current values of the last year, up to this one, that has the DNO's own."""
        real = self.published().real().filter(area=area, year__lte=up_to_year)
        return real.order_by("-year", "-version").without_figures().first()

    def current_by_year(self, areas: Iterable[int]) -> "dict[tuple[int, int], ValueSet]":
        """The current values of every year that has some, by area and year."""
        worst_first = self.in_force().filter(area__in=areas).without_figures().reverse()
        return {(values.area, values.year): values for values in worst_first}


class ValueSet(models.Model):
    """A draft until it is published. After that it never changes: a correction is a new version."""

    area = models.PositiveSmallIntegerField(choices=area_choices)
    year = models.PositiveSmallIntegerField()
    version = models.PositiveSmallIntegerField(null=True)
    source = models.TextField()
    notes = models.JSONField(default=list, help_text="What to check before publishing.")
    schedule = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    files = models.ManyToManyField(StoredFile, related_name="+")
    is_illustrative = models.BooleanField("estimate", default=False)
    data = models.TextField(help_text="`YearValues` as JSON.")
    sha256 = models.CharField("SHA-256", max_length=64)
    created_at = models.DateTimeField(default=timezone.now)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    published_at = models.DateTimeField(null=True)
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    inputs_csv = models.TextField(default="", help_text="The CDCM inputs that gave these values.")
    input_notes = models.JSONField(default=list, help_text="Where they differed from the schedule.")
    residual_is_difference = models.BooleanField(
        default=False, help_text="The residual is the published rates less the model's levels."
    )
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    request_reason = models.TextField(default="", help_text="Why they should be published.")

    objects = ValueSetQuerySet.as_manager()

    class Meta:
        verbose_name = "charging year's values"
        verbose_name_plural = "charging years' values"
        constraints = [
            models.UniqueConstraint("area", "year", "version", name="one_value_set_a_version"),
            models.CheckConstraint(
                condition=Q(version__isnull=True, published_at__isnull=True)
                | Q(version__isnull=False, published_at__isnull=False),
                name="only_published_values_have_a_version",
            ),
        ]

    def __str__(self) -> str:
        state = f"version {self.version}" if self.version else "draft"
        label = f"{AREAS[self.area].name} {year_label(self.year)}, {state}"
        return label + labels.suffix(self)

    def save(self, **kwargs: Any) -> None:
        ValueSet.objects.filter(pk=self.pk).require_drafts()
        super().save(**kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        ValueSet.objects.filter(pk=self.pk).require_drafts()
        return super().delete(*args, **kwargs)

    @property
    def values(self) -> YearValues:
        return _decoded(self, self.sha256)

    @property
    def inputs(self) -> CdcmInputs | None:
        return inputs_from_text(self.inputs_csv) if self.inputs_csv else None

    @property
    def is_estimate(self) -> bool:
        return labels.is_estimate(self)

    @property
    def is_copy(self) -> bool:
        """An older demo's stand-in for a year: another year's values, unchanged."""
        return self.is_estimate and self.source.startswith("Illustrative")

    @property
    def brief_source(self) -> str:
        """Where the figures came from, in a sentence. `source` has the full credit."""
        if self.is_copy:
            return "A copy of another year's values."
        if self.is_estimate:
            return "An estimate from the year's published rates."
        if self.source.startswith("Reference values"):
            return "The published schedule of charges and CDCM inputs."
        return self.source.partition(". ")[0].removesuffix(".") + "." if self.source else ""

    @property
    def why_not_final(self) -> str:
        """Why an estimate may change, for an operator to read. Blank for the DNO's own values."""
        if self.is_copy:
            return "These figures come from a copy of another year's values, made for the demo."
        return WHY_NOT_FINAL.format(year=year_label(self.year)) if self.is_estimate else ""

    @property
    def is_complete(self) -> bool:
        """False while a draft has only what a schedule gives."""
        tariffs = self.values.tariffs.values()
        return any(own.levels for own in tariffs) and any(own.forecast.mpans for own in tariffs)

    def set_values(self, values: YearValues, inputs: CdcmInputs | None = None) -> None:
        """Replace the figures, with the `inputs` that gave them if any. Does not save."""
        self.inputs_csv = inputs_as_text(inputs) if inputs else ""
        # Whoever asked for publication vouched only for the figures that they saw.
        self.requested_by, self.request_reason = None, ""
        self.area, self.year = values.area, values.year
        self.data = msgspec.json.encode(values).decode()
        self.sha256 = sha256_of(self.data)

    def is_intact(self) -> bool:
        return sha256_of(self.data) == self.sha256


class Estimate(ValueSet):
    """Stands in for a year's values. It has no row, so no calculation can be approved on it."""

    work_out: Callable[[], YearValues]

    class Meta:
        proxy = True

    def __str__(self) -> str:
        return f"{AREAS[self.area].name} {year_label(self.year)}{labels.suffix(self)}"

    def save(self, **kwargs: Any) -> NoReturn:
        raise TypeError("An estimate is worked out when it is needed, and is never saved.")

    @property
    def values(self) -> YearValues:
        return self.work_out()


@lru_cache(maxsize=256)
def _decoded(value_set: ValueSet, sha256: str) -> YearValues:
    """Decode the values. Cached by id and content, so that a worker does so once a version."""
    return msgspec.json.decode(value_set.data, type=YearValues)

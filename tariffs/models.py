"""Versions of each licence area's values for each charging year."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, Self

import msgspec
from django.conf import settings
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from portal.areas import AREAS, area_choices
from portal.hashing import sha256_of
from portal.models import Role, StoredFile, User
from portal.models.append_only import RecordIsFinal
from tariffs.method.periods import year_label
from tariffs.method.values import YearValues


class ValueSetQuerySet(models.QuerySet["ValueSet"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(area__in=user.areas_for(Role.CHARGING, Role.AUDITOR))

    def published(self) -> Self:
        return self.filter(published_at__isnull=False)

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
        """Published values, best first. Illustrative ones exist only for the demo."""
        published = self.published().order_by("is_illustrative", "-version")
        return published if settings.DEMO else published.filter(is_illustrative=False)

    def current(self, area: int, year: int) -> "ValueSet | None":
        return self.in_force().filter(area=area, year=year).defer("data").first()

    def with_replacement(self) -> Self:
        """Adds `is_replaced`: whether a later version has taken each one's place."""
        later = ValueSet.objects.filter(
            area=OuterRef("area"), year=OuterRef("year"), version__gt=OuterRef("version")
        )
        return self.annotate(is_replaced=Exists(later.filter(is_illustrative=False)))

    def latest_real(self, area: int, up_to_year: int) -> "ValueSet | None":
        """The current values of the last year, up to this one, that has the DNO's own."""
        real = self.published().filter(area=area, year__lte=up_to_year, is_illustrative=False)
        return real.order_by("-year", "-version").defer("data").first()

    def current_by_year(self, areas: Iterable[int]) -> "dict[tuple[int, int], ValueSet]":
        """The current values of every year that has some, by area and year."""
        worst_first = self.in_force().filter(area__in=areas).defer("data").reverse()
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
    is_illustrative = models.BooleanField("illustrative", default=False)
    data = models.TextField(help_text="`YearValues` as JSON.")
    sha256 = models.CharField("SHA-256", max_length=64)
    created_at = models.DateTimeField(default=timezone.now)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    published_at = models.DateTimeField(null=True)
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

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
        return f"{label} (illustrative)" if self.is_illustrative else label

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
    def is_complete(self) -> bool:
        """False while a draft has only what a schedule gives."""
        tariffs = self.values.tariffs.values()
        return any(own.levels for own in tariffs) and any(own.forecast.mpans for own in tariffs)

    def set_values(self, values: YearValues) -> None:
        self.area, self.year = values.area, values.year
        self.data = msgspec.json.encode(values).decode()
        self.sha256 = sha256_of(self.data)

    def is_intact(self) -> bool:
        return sha256_of(self.data) == self.sha256


@lru_cache(maxsize=256)
def _decoded(value_set: ValueSet, sha256: str) -> YearValues:
    """Cached by id and content, so that a worker loads and decodes each version once."""
    return msgspec.json.decode(value_set.data, type=YearValues)

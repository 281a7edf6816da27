from django.db import models
from django.utils import timezone

from portal.models import AppendOnly, AppendOnlyQuerySet
from tariffs.method.periods import long_date


class CalculationBasis(AppendOnly):
    """The method's version and the scheme's start, recorded each time that either changes."""

    method_version = models.PositiveSmallIntegerField()
    scheme_start = models.DateField()
    recorded_at = models.DateTimeField(default=timezone.now)

    objects = AppendOnlyQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "calculation bases"

    def __str__(self) -> str:
        return f"Method version {self.method_version}, from {long_date(self.scheme_start)}"

    def is_recorded(self) -> bool:
        """Whether the latest record says the same."""
        records = CalculationBasis.objects.values_list("method_version", "scheme_start")
        return records.order_by("pk").last() == (self.method_version, self.scheme_start)

    def describe_change(self, earlier: "CalculationBasis") -> str:
        changes = []
        if self.method_version != earlier.method_version:
            changes.append(
                f"The method changed from version {earlier.method_version} to {self.method_version}"
            )
        if self.scheme_start != earlier.scheme_start:
            changes.append(
                "The scheme's start date (PORTAL_SCHEME_START) changed from "
                f"{long_date(earlier.scheme_start)} to {long_date(self.scheme_start)}"
            )
        return ". ".join([*changes, "Every claim is being calculated again"])

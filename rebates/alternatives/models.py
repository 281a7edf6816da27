"""Storage facilities, schedules' annexes and the inputs that staff type."""

from typing import Self

import msgspec
from django.db import models
from django.db.models import Q
from django.utils import timezone

from portal.areas import AREAS, area_choices
from portal.models import Role, StoredFile, User
from rebates.networks.models import Network
from tariffs.method.periods import year_label
from tariffs.schedule.other_annexes import Annexes

EDITORS = (Role.REVIEWER, Role.CHARGING)
READERS = (*EDITORS, Role.AUDITOR)


class StorageFacilityQuerySet(models.QuerySet["StorageFacility"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(network__area__in=user.areas_for(*READERS))


class StorageFacility(models.Model):
    """An Eligible Electricity Storage Facility, once it has its certificate."""

    class Registration(models.TextChoices):
        MPAS = "MPAS", "MPAS, with MPANs"
        CMRS = "CMRS", "CMRS, with metering system IDs"

    network = models.ForeignKey(Network, models.PROTECT, related_name="storage_facilities")
    name = models.CharField(max_length=160)
    registration = models.CharField(max_length=4, choices=Registration)
    import_id = models.CharField("import MPAN or MSID", max_length=13)
    export_id = models.CharField("export MPAN or MSID", max_length=13)
    has_ct_metering = models.BooleanField("CT metering")
    measures_only_storage = models.BooleanField()
    certificate = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    certified_by = models.CharField(max_length=160, blank=True)

    objects = StorageFacilityQuerySet.as_manager()

    class Meta:
        ordering = ["name", "id"]
        verbose_name_plural = "storage facilities"
        constraints = [
            models.UniqueConstraint("network", "import_id", name="one_facility_an_import"),
            models.CheckConstraint(
                condition=Q(has_ct_metering=True, measures_only_storage=True),
                name="facilities_meet_the_definition",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def certifier(self) -> str:
        return "customer" if self.registration == self.Registration.CMRS else "supplier"


class Schedule(models.Model):
    """Annexes 2 and 4 of a schedule of charges. The latest for an area and year is used."""

    area = models.PositiveSmallIntegerField(choices=area_choices)
    year = models.PositiveSmallIntegerField()
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    is_illustrative = models.BooleanField(default=False)
    data = models.TextField(help_text="`Annexes` as JSON.")
    added_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        label = f"{AREAS[self.area].name} {year_label(self.year)} schedule of charges, {self.file}"
        return f"{label} (invented)" if self.is_illustrative else label

    @property
    def annexes(self) -> Annexes:
        return msgspec.json.decode(self.data, type=Annexes)


class Worksheet(models.Model):
    """What staff typed into one page for one year, as they typed it. No rebate depends on it."""

    page = models.CharField(max_length=30)
    area = models.PositiveSmallIntegerField(choices=area_choices)
    year = models.PositiveSmallIntegerField()
    network = models.ForeignKey(Network, models.CASCADE, null=True, related_name="+")
    answers = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint("page", "area", "year", "network", name="one_worksheet"),
            models.UniqueConstraint(
                "page", "area", "year", condition=Q(network=None), name="one_area_worksheet"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.page} for {self.network or AREAS[self.area]}, {year_label(self.year)}"

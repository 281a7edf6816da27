from datetime import date
from functools import lru_cache
from typing import Self

from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone

from portal.areas import Nation, area_choices
from portal.models import Role, User
from rebates.operators.models import Operator
from tariffs.method.periods import ONE_DAY, Period, long_date


def describe_before(day: date) -> str:
    """`Before April 2022`, or with the day if it is not a month's first."""
    return f"Before {day:%B %Y}" if day.day == 1 else f"Before {long_date(day)}"


class NetworkQuerySet(models.QuerySet["Network"]):
    def visible_to(self, user: User) -> Self:
        kept = self.filter(removed_at=None)
        if user.is_staff:
            return kept.filter(area__in=user.areas_for(*Role))
        return kept.filter(operator__memberships__user=user)


class Network(models.Model):
    """A site while one operator runs it. Passing it on ends this row and starts a successor."""

    class Boundary(models.TextChoices):
        LV = "LV", "Low voltage (LV) network"
        LVS = "LVS", "Low voltage (LV) substation"
        HV = "HV", "High voltage (HV) network"
        EHV = "EHV", "Extra high voltage (EHV)"

    class Arrangement(models.TextChoices):
        FULLY_SETTLED = "fully_settled", "Fully Settled"
        DIFFERENCE = "difference", "Difference Metering"
        SHARED = "shared", "Shared Metering"

    class Ending(models.TextChoices):
        NOT_FULLY_SETTLED = "not_fully_settled", "It stopped being Fully Settled"
        CLOSED = "closed", "It closed"
        TRANSFERRED = "transferred", "It passed to another operator"

    class WiresOwner(models.TextChoices):
        OPERATOR = "operator", "The organisation that is claiming"
        ANOTHER = "another", "Another private owner"
        DISTRIBUTOR = "distributor", "An electricity distributor"
        UNSURE = "unsure", "Not sure"

    class ClaimantCapacity(models.TextChoices):
        OWNER = "owner", "Owner of the site"
        OFFICER = "officer", "Director or employee"
        AGENT = "agent", "Managing agent"
        OTHER = "other", "Adviser or other representative"

    operator = models.ForeignKey(Operator, models.PROTECT, related_name="networks")
    name = models.CharField(max_length=160)
    address = models.TextField(max_length=400)
    postcode = models.CharField(max_length=8)
    area = models.PositiveSmallIntegerField("licence area", choices=area_choices, db_index=True)
    nation = models.CharField(max_length=8, choices=[(n.value, n.value) for n in Nation])
    boundary = models.CharField(max_length=3, choices=Boundary)
    arrangement = models.CharField("metering arrangement", max_length=13, choices=Arrangement)
    fully_settled_from = models.DateField(null=True, blank=True)
    last_day = models.DateField(null=True, blank=True)
    ending = models.CharField(max_length=17, choices=Ending, blank=True)
    predecessor = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="successor"
    )
    added_at = models.DateTimeField(default=timezone.now)
    removed_at = models.DateTimeField(null=True, editable=False)
    wires_owner = models.CharField(
        "owner of the wires", max_length=11, choices=WiresOwner, blank=True
    )
    claimant_capacity = models.CharField(max_length=7, choices=ClaimantCapacity, blank=True)
    is_boundary_unsure = models.BooleanField(
        default=False, help_text="The operator does not know, so a reviewer settles the boundary."
    )
    is_fully_settled_from_approximate = models.BooleanField(
        default=False, help_text="It was Fully Settled by this day, and perhaps long before."
    )

    objects = NetworkQuerySet.as_manager()

    class Meta:
        ordering = ["name", "id"]
        constraints = [
            models.CheckConstraint(
                condition=~Q(arrangement="fully_settled", fully_settled_from=None),
                name="fully_settled_networks_have_a_date",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("networks:detail", args=[self.pk])

    @property
    def is_scottish(self) -> bool:
        return self.nation == Nation.SCOTLAND

    @property
    def boundary_in_words(self) -> str:
        if self.is_boundary_unsure:
            return f"Not sure: taken as {self.boundary} until a reviewer settles it"
        return self.get_boundary_display()

    @property
    def fully_settled_since_in_words(self) -> str:
        if self.fully_settled_from is None:
            return ""
        if self.is_fully_settled_from_approximate:
            return describe_before(self.fully_settled_from + ONE_DAY)
        return long_date(self.fully_settled_from)

    @property
    def mpan_count(self) -> int:
        return self.supplies.order_by().values("mpan").distinct().count()

    @property
    def was_ever_claimed(self) -> bool:
        return self.claims.exclude(request_date=None).exists()

    @property
    def lineage(self) -> list[int]:
        """The ids of this site under this operator and each earlier one."""
        return [self.pk, *(self.predecessor.lineage if self.predecessor else ())]


@lru_cache(maxsize=1024)
def period_of(first_day: date | None, last_day: date | None) -> Period:
    """Return the period of a `DatedRow`'s fields. Most rows share a few."""
    return Period(first_day or date.min, last_day or date.max)


class DatedRow(models.Model):
    """A row that holds between two days. Both are included, and a blank one is open."""

    first_day = models.DateField(null=True, blank=True)
    last_day = models.DateField(null=True, blank=True)

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                condition=Q(first_day__lte=F("last_day")), name="%(class)s_days_in_order"
            )
        ]

    @property
    def period(self) -> Period:
        return period_of(self.first_day, self.last_day)

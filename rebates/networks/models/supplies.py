"""MPANs: as the operator lists them, as reviewers accept them, and as the DNO has them."""

from collections.abc import Iterable, Iterator
from datetime import date
from operator import attrgetter
from typing import Any, Self

from django.db import models
from django.utils import timezone

from portal.bulk import insert_rows
from portal.models import User
from rebates.networks.models.networks import DatedRow, Network, period_of
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply

# A `Supply`'s fields after its MPAN and period, in its own order. Only a list has the last two.
TERMS = ("tariff", "llfc", "capacity_kva", "site", "is_storage", "is_energised")
LISTED_TERMS = (*TERMS, "label", "use")


def stored_days(period: Period) -> dict[str, date | None]:
    """Return a period as the fields of a `DatedRow`."""
    return {
        "first_day": None if period.first == date.min else period.first,
        "last_day": None if period.last == date.max else period.last,
    }


def read_supplies(rows: "models.QuerySet[Any]", key: str) -> Iterator[tuple[Any, Supply]]:
    """Yield each row's `key` and supply, without the cost of building a model."""
    columns = rows.values_list(key, "mpan", "first_day", "last_day", *rows.model.terms)
    for value, mpan, first, last, *terms in columns:
        yield value, Supply(mpan, period_of(first, last), *terms)


class SupplyRow(DatedRow):
    """A stored `Supply`."""

    terms: tuple[str, ...] = TERMS

    mpan = models.CharField("MPAN", max_length=13, db_index=True)
    tariff = models.CharField(max_length=50, blank=True)
    llfc = models.CharField("LLFC", max_length=3, blank=True)
    capacity_kva = models.DecimalField(max_digits=12, decimal_places=3, null=True, blank=True)
    site = models.CharField(max_length=100, blank=True)
    is_storage = models.BooleanField(default=False)
    is_energised = models.BooleanField(
        "energised", null=True, blank=True, help_text="If false, these days earn nothing."
    )

    class Meta(DatedRow.Meta):
        abstract = True
        ordering = ["id"]

    def __str__(self) -> str:
        return self.mpan

    @classmethod
    def from_supply(cls, supply: Supply, **fields: Any) -> Self:
        terms = {name: getattr(supply, name) for name in cls.terms}
        return cls(mpan=supply.mpan, **stored_days(supply.period), **terms, **fields)

    @classmethod
    def insert_all(cls, supplies: Iterable[Supply], **shared: int) -> None:
        """Save a row for each supply, with the `shared` columns, without building models."""
        rows = (
            (s.mpan, *shared.values(), *stored_days(s.period).values(), *attrgetter(*cls.terms)(s))
            for s in supplies
        )
        insert_rows(cls, ("mpan", *shared, "first_day", "last_day", *cls.terms), rows)

    @property
    def supply(self) -> Supply:
        return Supply(self.mpan, self.period, *(getattr(self, name) for name in self.terms))


class ListedSupplyQuerySet(models.QuerySet["ListedSupply"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(network__in=Network.objects.visible_to(user))


class ListedSupply(SupplyRow):
    """A row of the operator's MPAN list."""

    terms = LISTED_TERMS

    network = models.ForeignKey(Network, models.CASCADE, related_name="supplies")
    label = models.CharField(max_length=60, blank=True, help_text="Such as Flat 17.")
    use = models.CharField(max_length=12, blank=True, help_text="What the operator says it is.")

    objects = ListedSupplyQuerySet.as_manager()


class RegisteredSupply(SupplyRow):
    """A row of the DNO's registration extract, which wins over any list that has its MPAN."""

    loaded_by = models.ForeignKey(User, models.PROTECT, null=True, db_index=False, related_name="+")


class AcceptedSupply(DatedRow):
    """The days of a listed row, which a reviewer has accepted as being on the network."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="accepted_supplies")
    mpan = models.CharField("MPAN", max_length=13)

    def __str__(self) -> str:
        return self.mpan


class ListCorrection(models.Model):
    """A reviewer added, changed or removed an MPAN's rows, so the operator cannot undo that."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="list_corrections")
    mpan = models.CharField("MPAN", max_length=13)
    corrected_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    corrected_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.mpan

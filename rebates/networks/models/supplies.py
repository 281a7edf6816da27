"""MPANs, as the operator lists them and as the DNO has them registered."""

from datetime import date
from typing import Any, Self

from django.db import models

from portal.models import User
from rebates.networks.models.networks import DatedRow, Network
from tariffs.method.supplies import Supply


class SupplyRow(DatedRow):
    """A stored `Supply`."""

    mpan = models.CharField("MPAN", max_length=13, db_index=True)
    tariff = models.CharField(max_length=50, blank=True)
    llfc = models.CharField("LLFC", max_length=3, blank=True)
    capacity_kva = models.DecimalField(max_digits=12, decimal_places=3, null=True, blank=True)
    site = models.CharField(max_length=100, blank=True)
    is_storage = models.BooleanField(default=False)

    class Meta(DatedRow.Meta):
        abstract = True
        ordering = ["id"]

    def __str__(self) -> str:
        return self.mpan

    @classmethod
    def from_supply(cls, supply: Supply, **fields: Any) -> Self:
        return cls(
            mpan=supply.mpan,
            first_day=None if supply.period.first == date.min else supply.period.first,
            last_day=None if supply.period.last == date.max else supply.period.last,
            tariff=supply.tariff,
            llfc=supply.llfc,
            capacity_kva=supply.capacity_kva,
            site=supply.site,
            is_storage=supply.is_storage,
            **fields,
        )

    @property
    def supply(self) -> Supply:
        return Supply(
            mpan=self.mpan,
            period=self.period,
            tariff=self.tariff,
            llfc=self.llfc,
            capacity_kva=self.capacity_kva,
            site=self.site,
            is_storage=self.is_storage,
        )


class ListedSupplyQuerySet(models.QuerySet["ListedSupply"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(network__in=Network.objects.visible_to(user))


class ListedSupply(SupplyRow):
    """A row of the operator's MPAN list."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="supplies")

    objects = ListedSupplyQuerySet.as_manager()


class RegisteredSupply(SupplyRow):
    """A row of the DNO's registration extract, which wins over any list that has its MPAN."""

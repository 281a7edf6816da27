"""The charging team's pages, with the pounds that claims have waiting on each missing year."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.contrib import admin

from rebates.claims.calculation.estimates import pounds_waiting
from tariffs.admin import ValueSetAdmin
from tariffs.models import ValueSet

admin.site.unregister(ValueSet)


@admin.register(ValueSet)
class ChargingYearsAdmin(ValueSetAdmin):
    def pounds_waiting(self, areas: Sequence[int]) -> Mapping[tuple[int, int], Decimal]:
        return pounds_waiting(areas)

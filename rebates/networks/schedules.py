"""What the schedules of charges say of an LLFC."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from rebates.networks.mpans import area_of
from tariffs.method.periods import charging_year
from tariffs.method.supplies import Supply
from tariffs.models import ValueSet


class Schedules:
    """The tariffs that one licence area's schedules of charges give each LLFC, by year."""

    def __init__(self, area: int) -> None:
        self.tariffs: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        for (_, year), value_set in ValueSet.objects.current_by_year([area]).items():
            for name, tariff in value_set.values.tariffs.items():
                for llfc in tariff.llfcs:
                    self.tariffs[llfc][year].append(name)

    def ever_for(self, llfc: str) -> set[str]:
        return {name for names in self.tariffs.get(llfc, {}).values() for name in names}

    def for_supply(self, supply: Supply) -> dict[int, list[str]]:
        """Return its LLFC's tariffs in the years that it touches or, failing those, in any."""
        years = self.tariffs.get(supply.llfc, {})
        own = {y: names for y, names in years.items() if charging_year(y).overlap(supply.period)}
        return own or years


def with_known_tariffs(supplies: Iterable[Supply]) -> list[Supply]:
    """Name the tariff of each LLFC on which the schedules agree, for showing to people."""
    schedules_of = cache(Schedules)

    def named(supply: Supply) -> Supply:
        years = schedules_of(area_of(supply.mpan)).for_supply(supply)
        names = {name for own in years.values() for name in own}
        return replace(supply, tariff=names.pop()) if len(names) == 1 else supply

    return [named(supply) if supply.llfc and not supply.tariff else supply for supply in supplies]

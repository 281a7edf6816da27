"""What the rebates cost a licence area in a year (consultation 7.4 to 7.6)."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from tariffs.method.alternatives.working_lines import WorkingLine
from tariffs.method.catalogue import Boundary
from tariffs.method.rates import Rates
from tariffs.method.rebate_tariff import RebateTariff, rebate_table
from tariffs.method.rounding import ZERO
from tariffs.method.values import YearValues

CONSULTED_SHARE = Decimal("0.005")


@dataclass(frozen=True, slots=True)
class Group:
    """The forecast customers of one tariff who are behind one kind of boundary."""

    tariff: RebateTariff
    boundary: Boundary
    customers: Decimal

    @property
    def rebates(self) -> Decimal:
        return self.customers * self.tariff.average_rebate


def private_network_groups(values: YearValues, share: Decimal) -> tuple[Group, ...]:
    """Put `share` of each tariff's customers on private networks, a third at each boundary (7.4).

    Interpretation: a third that cannot be hosted is left out.
    """
    return tuple(
        Group(row.tariff, row.boundary, values.tariffs[row.name].forecast.mpans * share / 3)
        for row in rebate_table(values)
        if row.tariff
    )


def forecast_revenue(values: YearValues, rates: Mapping[str, Rates]) -> Decimal:
    """The pounds that each tariff's forecast raises at these rates, unrounded (89)."""
    usages = {name: own.forecast.usage(values.days) for name, own in values.tariffs.items()}
    return sum((rates[name].price(usage) for name, usage in usages.items()), ZERO)


@dataclass(frozen=True)
class Impact:
    groups: tuple[Group, ...]
    revenue: Decimal

    @property
    def customers(self) -> Decimal:
        return sum((group.customers for group in self.groups), ZERO)

    @property
    def rebates(self) -> Decimal:
        return sum((group.rebates for group in self.groups), ZERO)

    @property
    def percent_of_revenue(self) -> Decimal:
        return 100 * self.rebates / self.revenue if self.revenue else ZERO

    @property
    def steps(self) -> tuple[WorkingLine, ...]:
        return (
            WorkingLine("7.4", "Customers", self.customers, "MPANs", 0),
            WorkingLine("88E, 7.6", "Rebates", self.rebates, "£"),
            WorkingLine("7.6", "Revenue without pass-through", self.revenue, "£"),
            WorkingLine("7.6", "Share of revenue", self.percent_of_revenue, "%", 4),
        )


def impact(values: YearValues, share: Decimal) -> Impact:
    """What the rebates would cost an area in a year.

    `share` is of every tariff's forecast MPANs, from 0 to 1.

    Interpretations: each earns the average customer's rebate, and revenue leaves out pass-through.
    """
    rates = {
        name: tariff.published - tariff.pass_through for name, tariff in values.tariffs.items()
    }
    groups = private_network_groups(values, share)
    return Impact(groups, forecast_revenue(values, rates))

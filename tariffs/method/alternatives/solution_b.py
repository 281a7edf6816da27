"""Solution B: lower tariffs billed to suppliers, and no rebate (4.60 to 4.62, 4.77)."""

from dataclasses import dataclass, replace
from decimal import Decimal

from tariffs.method.alternatives.impact import Group, forecast_revenue, private_network_groups
from tariffs.method.alternatives.working_lines import CannotCalculate, WorkingLine
from tariffs.method.rates import Rates
from tariffs.method.rebate_tariff import RebateTariff
from tariffs.method.rounding import ZERO
from tariffs.method.values import YearValues


@dataclass(frozen=True)
class SolutionB:
    """The rates after matching, unrounded. `private` pairs each group with its tariff."""

    factor: Decimal
    all_the_way: dict[str, Rates]
    private: tuple[tuple[Group, Rates], ...]
    steps: tuple[WorkingLine, ...]


def solution_b(values: YearValues, share: Decimal) -> SolutionB:
    """Match revenue again, with `share` of customers on private networks.

    Interpretations: one factor on every residual rate restores the baseline. Everyone pays
    pass-through in full and the factor leaves it alone, so it recovers what it did before. Nothing
    is capped or floored, so exporters' credits can fall.
    """
    groups = private_network_groups(values, share)
    baseline = forecast_revenue(values, _all_the_way(values, Decimal(1)))
    before_residual = _revenue(values, groups, ZERO)
    # 4.77 scales volumes by the ratio. Scaling their residual rates by it comes to the same.
    scaled_residual = _revenue(values, groups, Decimal(1)) - before_residual
    needed = baseline - before_residual
    if needed and not scaled_residual:
        raise CannotCalculate("These values have no residual with which to match revenue again.")
    factor = needed / scaled_residual if scaled_residual else Decimal(1)
    rebates = sum((group.rebates for group in groups), ZERO)
    steps = (
        WorkingLine("7.6", "Baseline revenue, with pass-through", baseline, "£"),
        WorkingLine("7.6", "Solution A: revenue after rebates", baseline - rebates, "£"),
        WorkingLine("4.61", "Solution B: revenue before the residual", before_residual, "£"),
        WorkingLine("4.61", "Residual to recover", needed, "£"),
        WorkingLine(
            "4.77", "The year's residual rates on the scaled volumes", scaled_residual, "£"
        ),
        WorkingLine("4.77", "Factor on every residual rate", factor, places=8),
        WorkingLine(
            "7.7", "Solution B: revenue before rounding", _revenue(values, groups, factor), "£"
        ),
    )
    private = tuple((group, _private(group.tariff, factor)) for group in groups)
    return SolutionB(factor, _all_the_way(values, factor), private, steps)


def _all_the_way(values: YearValues, factor: Decimal) -> dict[str, Rates]:
    return {
        name: tariff.before_matching() + tariff.residual * factor + tariff.pass_through
        for name, tariff in values.tariffs.items()
    }


def _private(tariff: RebateTariff, factor: Decimal) -> Rates:
    folded = replace(tariff.kept, fixed=tariff.kept.fixed + tariff.folded_p_per_day)
    matched = folded + tariff.residual * (tariff.ratio * factor) + tariff.pass_through
    return matched.without_capacity_or_reactive()


def _revenue(values: YearValues, groups: tuple[Group, ...], factor: Decimal) -> Decimal:
    """Everyone on the all-the-way tariffs, and then each group moved to its own."""
    all_the_way = _all_the_way(values, factor)
    revenue = forecast_revenue(values, all_the_way)
    for group in groups:
        usage = group.tariff.average * group.customers
        revenue += _private(group.tariff, factor).price(usage)
        revenue -= all_the_way[group.tariff.name].price(usage)
    return revenue

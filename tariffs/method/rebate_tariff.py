"""The tariff that a customer behind a private network should pay (88B to 88D, 95A)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from tariffs.method.catalogue import TARIFFS, Boundary, Level
from tariffs.method.rates import Rates, Usage
from tariffs.method.rounding import NIL, to_penny
from tariffs.method.values import YearValues


@dataclass(frozen=True)
class RebateTariff:
    """Every step from a tariff's values to its rebate tariff. Money is pounds a year."""

    name: str
    average: Usage
    levels: Mapping[Level, Rates]
    left_out: tuple[Level, ...]
    kept: Rates
    kept_charge: Decimal
    whole_charge: Decimal
    ratio: Decimal
    folded_p_per_day: Decimal
    residual: Rates
    pass_through: Rates
    published: Rates
    rates: Rates
    average_billed: Decimal
    average_charge: Decimal
    average_rebate: Decimal

    @property
    def leaves_nothing_out(self) -> bool:
        return not any(any(self.levels.get(level, ())) for level in self.left_out)


def capped_rebate(billed: Decimal, charge: Decimal) -> Decimal:
    """Billed less charge, and never negative (88E(e), 88F, 4.53).

    Interpretation: it is never more than was billed.
    """
    return max(NIL, min(billed - charge, billed))


def folded_p_per_day(rates: Rates, average: Usage) -> Decimal:
    """The average customer's capacity and reactive charges, as a daily rate (88C, 88D).

    Interpretation: exceeded capacity is a capacity element.
    """
    pence = (
        rates.capacity * average.kva_days
        + rates.exceeded_capacity * average.exceeded_kva_days
        + rates.reactive * average.kvarh
    )
    return pence / average.days


@lru_cache(maxsize=8192)
def rebate_tariff(values: YearValues, name: str, boundary: Boundary) -> RebateTariff | None:
    """Work out a tariff's rebate tariff, or None if the forecast gives no average customer."""
    average = values.average_customer(name)
    if average is None:
        return None
    tariff = values.tariffs[name]
    kept = tariff.before_matching(boundary.levels_left_out)
    kept_charge, whole_charge = kept.price(average), tariff.before_matching().price(average)
    ratio = kept_charge / whole_charge if whole_charge else Decimal(1)
    folded = folded_p_per_day(kept, average)
    # 95A. Interpretations: all of the pass-through is added too, and no rate is floored.
    matched = (
        replace(kept, fixed=kept.fixed + folded) + tariff.residual * ratio + tariff.pass_through
    )
    rates = matched.without_capacity_or_reactive().rounded()
    billed, charge = to_penny(tariff.published.price(average)), to_penny(rates.price(average))
    return RebateTariff(
        name=name,
        average=average,
        levels={level: tariff.levels[level] for level in Level if level in tariff.levels},
        left_out=boundary.levels_left_out,
        kept=kept,
        kept_charge=kept_charge,
        whole_charge=whole_charge,
        ratio=ratio,
        folded_p_per_day=folded,
        residual=tariff.residual,
        pass_through=tariff.pass_through,
        published=tariff.published,
        rates=rates,
        average_billed=billed,
        average_charge=charge,
        average_rebate=capped_rebate(billed, charge),
    )


@dataclass(frozen=True)
class TableRow:
    name: str
    boundary: Boundary
    tariff: RebateTariff | None

    @property
    def average_rebate(self) -> Decimal:
        return self.tariff.average_rebate if self.tariff else NIL


def rebate_table(values: YearValues) -> list[TableRow]:
    """A row for each metered tariff at each boundary that can host it."""
    return [
        TableRow(name, boundary, rebate_tariff(values, name, boundary))
        for name, tariff in TARIFFS.items()
        for boundary in Boundary
        if boundary.can_host(tariff) and not tariff.is_unmetered
    ]

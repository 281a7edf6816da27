"""One licence area's CDCM values for one charging year, and their reconciliation."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from tariffs.method.catalogue import TARIFFS, Level
from tariffs.method.periods import charging_year
from tariffs.method.rates import COMPONENTS, Component, Rates, Usage, total_rates
from tariffs.method.rounding import ZERO


class Band(StrEnum):
    RED = "red"
    AMBER = "amber"
    GREEN = "green"


class DayType(StrEnum):
    WEEKDAY = "weekday"
    WEEKEND = "weekend"


@dataclass(frozen=True, slots=True)
class TimeBand:
    """A stretch of UK clock time, in minutes from midnight, that excludes its end."""

    days: DayType
    band: Band
    start_minute: int
    end_minute: int


@dataclass(frozen=True, slots=True)
class Forecast:
    """A tariff's volumes in the year. MPANs and both kVA figures are each charged daily."""

    red_kwh: Decimal = ZERO
    amber_kwh: Decimal = ZERO
    green_kwh: Decimal = ZERO
    mpans: Decimal = ZERO
    kva: Decimal = ZERO
    exceeded_kva: Decimal = ZERO
    kvarh: Decimal = ZERO

    def __iter__(self) -> Iterator[Decimal]:
        yield from (self.red_kwh, self.amber_kwh, self.green_kwh, self.mpans)
        yield from (self.kva, self.exceeded_kva, self.kvarh)

    def __add__(self, other: "Forecast") -> "Forecast":
        return Forecast(*(a + b for a, b in zip(self, other, strict=True)))

    def __mul__(self, factor: Decimal) -> "Forecast":
        return Forecast(*(volume * factor for volume in self))

    @property
    def kwh_by_band(self) -> tuple[Decimal, Decimal, Decimal]:
        return self.red_kwh, self.amber_kwh, self.green_kwh

    @property
    def kwh(self) -> Decimal:
        return self.red_kwh + self.amber_kwh + self.green_kwh

    def usage(self, days: int) -> Usage:
        daily = (self.mpans * days, self.kva * days, self.exceeded_kva * days)
        return Usage(self.red_kwh, self.amber_kwh, self.green_kwh, *daily, self.kvarh)


@dataclass(frozen=True)
class TariffValues:
    levels: Mapping[Level, Rates]
    residual: Rates
    pass_through: Rates
    published: Rates
    forecast: Forecast
    llfcs: tuple[str, ...] = ()

    def before_matching(self, left_out: Collection[Level] = ()) -> Rates:
        """The sum of the levels, less any that are left out (88A)."""
        return total_rates(rates for level, rates in self.levels.items() if level not in left_out)

    def unrounded(self) -> Rates:
        """Levels + residual + pass-through."""
        return self.before_matching() + self.residual + self.pass_through


@dataclass(frozen=True, eq=False)
class YearValues:
    """An area's values for a year. Compared by identity, so that results can be cached by it."""

    area: int
    year: int
    tariffs: Mapping[str, TariffValues] = field(repr=False)
    time_bands: tuple[TimeBand, ...] = field(repr=False)

    @property
    def days(self) -> int:
        return charging_year(self.year).days

    def tariffs_for_llfc(self, llfc: str) -> list[str]:
        return [name for name, tariff in self.tariffs.items() if llfc in tariff.llfcs]

    def average_customer(self, tariff: str) -> Usage | None:
        """The tariff's forecast for one MPAN (88E(a)), or None if it has no MPANs.

        Interpretation: a tariff with no MPANs borrows its family's forecast, if it can.
        """
        forecast = self.tariffs[tariff].forecast
        if not forecast.mpans:
            family = TARIFFS[tariff].family
            forecast = total_forecast(
                values.forecast
                for name, values in self.tariffs.items()
                if TARIFFS[name].family == family
            )
        return forecast.usage(self.days) / forecast.mpans if forecast.mpans else None


def blank_tariffs(llfcs: Mapping[str, tuple[str, ...]]) -> dict[str, TariffValues]:
    """Each tariff with its LLFCs and no figures."""
    return {
        name: TariffValues({}, Rates(), Rates(), Rates(), Forecast(), codes)
        for name, codes in llfcs.items()
    }


def total_forecast(forecasts: Iterable[Forecast]) -> Forecast:
    return sum(forecasts, Forecast())


@dataclass(frozen=True, slots=True)
class ReconciledRate:
    tariff: str
    component: Component
    rebuilt: Decimal
    published: Decimal

    @property
    def agrees(self) -> bool:
        return self.rebuilt == self.published


def reconcile(values: YearValues) -> list[ReconciledRate]:
    """Each published rate beside levels + residual + pass-through, rounded."""
    cells = []
    for name, tariff in values.tariffs.items():
        rates = zip(COMPONENTS, tariff.unrounded().rounded(), tariff.published, strict=True)
        cells += [ReconciledRate(name, *rate) for rate in rates]
    return cells

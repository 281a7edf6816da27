"""A tariff's seven rates, the seven quantities that they price, and the charge that results."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from tariffs.method.rounding import ZERO, round_to


@dataclass(frozen=True, slots=True)
class Component:
    """One of the seven parts of a tariff. `name` is its field in `Rates`."""

    name: str
    label: str
    rate_unit: str
    quantity_unit: str
    places: int


COMPONENTS = (
    Component("red", "Red", "p/kWh", "kWh", 3),
    Component("amber", "Amber", "p/kWh", "kWh", 3),
    Component("green", "Green", "p/kWh", "kWh", 3),
    Component("fixed", "Fixed", "p/day", "days", 2),
    Component("capacity", "Capacity", "p/kVA/day", "kVA days", 2),
    Component("exceeded_capacity", "Exceeded capacity", "p/kVA/day", "kVA days", 2),
    Component("reactive", "Reactive", "p/kVArh", "kVArh", 3),
)


@dataclass(frozen=True, slots=True)
class Usage:
    """What a customer is charged for. Iterates in the order of `COMPONENTS`."""

    red_kwh: Decimal = ZERO
    amber_kwh: Decimal = ZERO
    green_kwh: Decimal = ZERO
    days: Decimal = ZERO
    kva_days: Decimal = ZERO
    exceeded_kva_days: Decimal = ZERO
    kvarh: Decimal = ZERO

    def __iter__(self) -> Iterator[Decimal]:
        yield from (self.red_kwh, self.amber_kwh, self.green_kwh, self.days)
        yield from (self.kva_days, self.exceeded_kva_days, self.kvarh)

    @property
    def kwh(self) -> Decimal:
        return self.red_kwh + self.amber_kwh + self.green_kwh

    def __add__(self, other: "Usage") -> "Usage":
        return Usage(*(a + b for a, b in zip(self, other, strict=True)))

    def __mul__(self, factor: Decimal) -> "Usage":
        return Usage(*(quantity * factor for quantity in self))

    def __truediv__(self, divisor: Decimal) -> "Usage":
        return Usage(*(quantity / divisor for quantity in self))


@dataclass(frozen=True, slots=True)
class Rates:
    """Pence for each unit of `Usage`. Iterates in the order of `COMPONENTS`."""

    red: Decimal = ZERO
    amber: Decimal = ZERO
    green: Decimal = ZERO
    fixed: Decimal = ZERO
    capacity: Decimal = ZERO
    exceeded_capacity: Decimal = ZERO
    reactive: Decimal = ZERO

    def __iter__(self) -> Iterator[Decimal]:
        yield from (self.red, self.amber, self.green, self.fixed)
        yield from (self.capacity, self.exceeded_capacity, self.reactive)

    def __add__(self, other: "Rates") -> "Rates":
        return Rates(*(a + b for a, b in zip(self, other, strict=True)))

    def __sub__(self, other: "Rates") -> "Rates":
        return Rates(*(a - b for a, b in zip(self, other, strict=True)))

    def __mul__(self, factor: Decimal) -> "Rates":
        return Rates(*(rate * factor for rate in self))

    def __getitem__(self, component: Component) -> Decimal:
        rate: Decimal = getattr(self, component.name)
        return rate

    @property
    def units(self) -> tuple[Decimal, Decimal, Decimal]:
        return self.red, self.amber, self.green

    def to_places(self, places: int) -> "Rates":
        return Rates(*(round_to(rate, places) for rate in self))

    def rounded(self) -> "Rates":
        """To the places at which DNOs publish each rate."""
        return Rates(*(round_to(rate, c.places) for rate, c in zip(self, COMPONENTS, strict=True)))

    def without_capacity_or_reactive(self) -> "Rates":
        return Rates(self.red, self.amber, self.green, self.fixed)

    def price(self, usage: Usage) -> Decimal:
        """The charge in pounds, unrounded."""
        return (
            sum((rate * quantity for rate, quantity in zip(self, usage, strict=True)), ZERO) / 100
        )


def total_rates(rates: Iterable[Rates]) -> Rates:
    return sum(rates, Rates())

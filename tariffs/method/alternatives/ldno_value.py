"""What LDNO tariffs would be worth to a network in a year, on the usage behind its rebate."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain

from tariffs.method.alternatives.working_lines import WorkingLine
from tariffs.method.catalogue import TARIFFS
from tariffs.method.periods import Period, merged
from tariffs.method.rates import Rates, Usage
from tariffs.method.rebate import supplies_within
from tariffs.method.rounding import NIL, ZERO, to_penny
from tariffs.method.supplies import Supply, by_mpan
from tariffs.method.values import YearValues
from tariffs.method.working import MpanRebate, Status, YearRebate


@dataclass(frozen=True, slots=True)
class TariffValue:
    tariff: str
    usage: Usage
    ldno_rates: Rates
    all_the_way_pounds: Decimal
    ldno_pounds: Decimal

    @property
    def pounds(self) -> Decimal:
        return self.all_the_way_pounds - self.ldno_pounds


@dataclass(frozen=True)
class LdnoValue:
    """A year's worth as an LDNO. `unpriced` tariffs have no LDNO tariff at this boundary."""

    lines: tuple[TariffValue, ...]
    unpriced: tuple[str, ...]

    @property
    def total(self) -> Decimal:
        return sum((line.pounds for line in self.lines), NIL)

    @property
    def steps(self) -> tuple[WorkingLine, ...]:
        all_the_way = sum((line.all_the_way_pounds for line in self.lines), NIL)
        return (
            WorkingLine("24.2", "Customers' charges on all-the-way tariffs", all_the_way, "£"),
            WorkingLine(
                "24.2, 25.19", "The same usage on LDNO tariffs", all_the_way - self.total, "£"
            ),
            WorkingLine("24.2", "Value as an LDNO: the difference", self.total, "£"),
        )


def ldno_value(
    working: YearRebate,
    supplies: Iterable[Supply],
    *,
    values: YearValues,
    ldno_rates: Mapping[str, Rates],
) -> LdnoValue:
    """What a year would be worth to the operator if it were treated as an LDNO.

    Interpretations: the operator bills all-the-way tariffs and pays LDNO ones, and keeps the
    difference, which has no floor. Held, unmetered and de-energised MPANs count for nothing.
    """
    supplies_of = by_mpan(supply for supply in supplies if not supply.is_de_energised)
    on_site = defaultdict(list)
    for supply in chain(*supplies_of.values()):
        on_site[supply.site].append(supply)
    usages: dict[str, Usage] = defaultdict(Usage)
    for line in working.with_status(Status.CALCULATED):
        own = supplies_of.get(line.mpan, [])
        sites = {supply.site for supply in own} - {""}
        with_its_sites = [*own, *chain(*(on_site[site] for site in sites))]
        for name, usage in _usages(line, with_its_sites, values):
            usages[name] += usage
    lines, unpriced = [], []
    for name in filter(usages.__contains__, TARIFFS):
        if rates := _rates_for(name, ldno_rates):
            usage, published = usages[name], values.tariffs[name].published
            both = to_penny(published.price(usage)), to_penny(rates.price(usage))
            lines.append(TariffValue(name, usage, rates, *both))
        else:
            unpriced.append(name)
    return LdnoValue(tuple(lines), tuple(unpriced))


def _usages(
    line: MpanRebate, supplies: Sequence[Supply], values: YearValues
) -> Iterator[tuple[str, Usage]]:
    for spell in line.spells:
        if not spell.counts:
            continue
        tariff = TARIFFS[spell.tariff]
        if tariff.is_site_specific or tariff.is_unmetered:
            continue
        if average := values.average_customer(spell.tariff):
            yield spell.tariff, average * Decimal(spell.period.days) / Decimal(values.days)
    for part in line.priced:
        usage = part.usage
        if part.from_bills:  # Interpretation: a bill gives only kWh, so add the agreed capacity.
            usage = replace(usage, kva_days=_kva_days(supplies, part.period))
        yield part.tariff, usage


def _kva_days(supplies: Sequence[Supply], period: Period) -> Decimal:
    """Count a site's agreed capacity once a day, however many of its MPANs give it."""
    days_at = defaultdict(list)
    for supply in supplies_within(supplies, [period]):
        days_at[supply.capacity_kva or ZERO].append(supply.period)
    return sum((kva * run.days for kva, own in days_at.items() for run in merged(own)), ZERO)


def _rates_for(name: str, ldno_rates: Mapping[str, Rates]) -> Rates | None:
    """The LDNO rates for a tariff.

    Interpretation: schedules list no LDNO "no RP charge" tariff, so take its twin without that
    rate.
    """
    twin = name.removesuffix(" no RP charge")
    if name not in ldno_rates and twin in ldno_rates:
        return replace(ldno_rates[twin], reactive=ZERO)
    return ldno_rates.get(name)

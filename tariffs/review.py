"""What staff check before they publish: the reconciliation, and how the rebates move."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby

from django.conf import settings

from tariffs.method.catalogue import Boundary
from tariffs.method.periods import year_of
from tariffs.method.rebate_tariff import rebate_table
from tariffs.method.rounding import round_to
from tariffs.method.values import ReconciledRate, YearValues, reconcile
from tariffs.models import ValueSet, ValueSetQuerySet

HOMES = "Domestic Aggregated"
# A CDCM model holds volumes in MWh, and forecasts in the wrong unit would still reconcile.
LIKELY_HOME_KWH = range(1000, 10_000)


@dataclass(frozen=True)
class Movement:
    """The average customer's rebate, in pounds a year. `before` is None with nothing to compare."""

    now: Decimal
    before: Decimal | None

    @property
    def change(self) -> Decimal | None:
        return None if self.before is None else self.now - self.before

    @property
    def per_cent(self) -> Decimal | None:
        return round_to((self.now / self.before - 1) * 100, 1) if self.before else None


@dataclass(frozen=True)
class Gap:
    """A year that has begun and has no real values."""

    year: int
    draft: ValueSet | None


def reconciliation(values: YearValues) -> dict[str, list[ReconciledRate]]:
    return {name: list(cells) for name, cells in groupby(reconcile(values), lambda c: c.tariff)}


def baselines(value_set: ValueSet) -> list[ValueSet]:
    """The version that these values replace, and the last earlier year's, where there are such."""
    same_year = ValueSet.objects.filter(year=value_set.year)
    if value_set.version:
        same_year = same_year.filter(version__lt=value_set.version)
    found = (
        same_year.latest_real(value_set.area, value_set.year),
        ValueSet.objects.latest_real(value_set.area, value_set.year - 1),
    )
    return [baseline for baseline in found if baseline]


def movements(values: YearValues, baseline: YearValues | None) -> dict[str, list[Movement | None]]:
    """For each tariff, an entry for each boundary: None where it cannot be hosted."""
    now = _rebates(values)
    before = _rebates(baseline) if baseline else {}
    return {
        name: [
            Movement(now[key], before.get(key)) if (key := (name, boundary)) in now else None
            for boundary in Boundary
        ]
        for name, _ in now
    }


def _rebates(values: YearValues) -> dict[tuple[str, Boundary], Decimal]:
    return {(row.name, row.boundary): row.average_rebate for row in rebate_table(values)}


def doubts(values: YearValues) -> Iterator[str]:
    """What reconciling cannot show."""
    home = values.average_customer(HOMES)
    kwh = int(home.red_kwh + home.amber_kwh + home.green_kwh) if home else 0
    if kwh not in LIKELY_HOME_KWH:
        yield (
            f"The forecast has the average home using {kwh:,} kWh a year, which is unlikely. "
            "Check that the volumes are in kWh, not MWh, and that the MPANs are under 'fixed'."
        )


def gaps(value_sets: ValueSetQuerySet, areas: Sequence[int], up_to: int) -> dict[int, list[Gap]]:
    """By area, the scheme's years that lack values. Areas that lack none are left out."""
    real = list(value_sets.filter(is_illustrative=False).defer("data").order_by("pk"))
    filled = {(own.area, own.year) for own in real if own.published_at}
    drafts = {(own.area, own.year): own for own in real if not own.published_at}
    years = range(year_of(settings.SCHEME_START), up_to + 1)
    by_area = {
        area: [Gap(year, drafts.get((area, year))) for year in years if (area, year) not in filled]
        for area in areas
    }
    return {area: lacking for area, lacking in by_area.items() if lacking}

"""What staff check before they publish: the reconciliation, and how the rebates move."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from django.conf import settings

from tariffs.method.catalogue import Boundary
from tariffs.method.periods import year_of
from tariffs.method.rates import COMPONENTS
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
class Comparison:
    """For each tariff, an entry for each boundary: None where the boundary cannot host it."""

    baseline: ValueSet | None
    rows: Mapping[str, Sequence[Movement | None]]


@dataclass(frozen=True)
class Review:
    value_set: ValueSet
    components = COMPONENTS
    boundaries = tuple(Boundary)

    @cached_property
    def cells(self) -> list[ReconciledRate]:
        return reconcile(self.value_set.values)

    @property
    def cells_by_tariff(self) -> dict[str, list[ReconciledRate]]:
        return {name: list(cells) for name, cells in groupby(self.cells, lambda c: c.tariff)}

    @property
    def disagreements(self) -> list[ReconciledRate]:
        return [cell for cell in self.cells if not cell.agrees]

    @property
    def warnings(self) -> list[str]:
        """What reconciling cannot show."""
        home = self.value_set.values.average_customer(HOMES)
        kwh = int(home.kwh) if home else 0
        if kwh in LIKELY_HOME_KWH or not self.value_set.is_complete:
            return list(self.value_set.notes)
        unlikely = (
            f"The forecast has the average home using {kwh:,} kWh a year, which is unlikely. "
            "Check that the volumes are in kWh, not MWh, and that the MPANs are under 'fixed'."
        )
        return [unlikely, *self.value_set.notes]

    @property
    def comparisons(self) -> list[Comparison]:
        """Against the version that these values replace, and the last earlier year with values."""
        own = self.value_set
        same_year = ValueSet.objects.filter(year=own.year)
        if own.version:
            same_year = same_year.filter(version__lt=own.version)
        baselines = (
            same_year.latest_real(own.area, own.year),
            ValueSet.objects.latest_real(own.area, own.year - 1),
        )
        found = [self._against(baseline) for baseline in baselines if baseline]
        return found or [self._against(None)]

    def _against(self, baseline: ValueSet | None) -> Comparison:
        now = _rebates(self.value_set.values)
        before = _rebates(baseline.values) if baseline else {}
        moved = {key: Movement(rebate, before.get(key)) for key, rebate in now.items()}
        rows = {name: [moved.get((name, boundary)) for boundary in Boundary] for name, _ in now}
        return Comparison(baseline, rows)


def _rebates(values: YearValues) -> dict[tuple[str, Boundary], Decimal]:
    return {(row.name, row.boundary): row.average_rebate for row in rebate_table(values)}


def gaps(value_sets: ValueSetQuerySet, areas: Sequence[int], up_to: int) -> dict[int, list[int]]:
    """By area, the scheme's years that lack real values. Areas that lack none are left out."""
    filled = set(value_sets.published().real().values_list("area", "year"))
    years = range(year_of(settings.SCHEME_START), up_to + 1)
    lacking = {area: [year for year in years if (area, year) not in filled] for area in areas}
    return {area: years for area, years in lacking.items() if years}

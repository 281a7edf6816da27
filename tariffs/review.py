"""What staff check before they publish: the reconciliation, and how the rebates move."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from django.conf import settings

from portal.formatting import counted, pounds
from tariffs import shipped
from tariffs.estimates import estimates
from tariffs.method.catalogue import DOMESTIC, Boundary
from tariffs.method.cdcm.differences import Cause, differences, only_residual_differs
from tariffs.method.cdcm.inputs import InputTable, Key
from tariffs.method.periods import year_label, year_of
from tariffs.method.rates import COMPONENTS
from tariffs.method.rebate_tariff import rebate_table
from tariffs.method.rounding import NIL, round_to
from tariffs.method.values import ReconciledRate, YearValues, reconcile
from tariffs.modelling import earlier_inputs, inputs_behind
from tariffs.models import ValueSet, ValueSetQuerySet

# A CDCM model holds volumes in MWh, and forecasts in the wrong unit would still reconcile.
LIKELY_HOME_KWH = range(1000, 10_000)
LARGE_SHARE = Decimal("0.2")
LARGE_POUNDS = Decimal(1)
ROUNDING_SHARE_OF_BILL = Decimal("0.001")
MAX_MOVEMENTS_LISTED = 3
MAX_INPUTS_LISTED = 10
# LDNOs' volumes are small, and often double in a year.
UNSTEADY_TABLES = (InputTable.LDNO_LV_VOLUMES, InputTable.LDNO_HV_VOLUMES)
SPLIT_UNCONFIRMED = (
    "These levels came from the template, so nothing confirms how each rate is split among them: "
    "any split with the same total would reconcile, and the split decides the rebate. Uploading "
    "the CDCM inputs would confirm it."
)
RESIDUAL_TAKEN = (
    "The residual is the published rates less the model's levels, and not the model's own. "
    "Nothing then confirms the levels of a home's fixed rate, or of Unmetered Supplies, or each "
    "band's volumes, which decide its average customer's rebate."
)


@dataclass(frozen=True)
class Movement:
    """The average customer's rebate, in pounds a year. `before` is None with nothing to compare."""

    now: Decimal
    before: Decimal | None
    billed: Decimal = NIL

    @property
    def change(self) -> Decimal | None:
        return None if self.before is None else self.now - self.before

    @property
    def per_cent(self) -> Decimal | None:
        return round_to((self.now / self.before - 1) * 100, 1) if self.before else None

    @property
    def is_large(self) -> bool:
        """Whether it moved by a large share, and by more than rounding the rates can cause."""
        if self.before is None:
            return False
        rounding = max(LARGE_POUNDS, abs(self.billed) * ROUNDING_SHARE_OF_BILL)
        return abs(self.now - self.before) >= max(rounding, self.before * LARGE_SHARE)

    def __str__(self) -> str:
        per_cent = "" if self.per_cent is None else f" ({self.per_cent:+}%)"
        return f"from {pounds(self.before)} to {pounds(self.now)}{per_cent}"


@dataclass(frozen=True)
class InputChange:
    key: Key
    before: Decimal
    now: Decimal

    @property
    def size(self) -> Decimal:
        """From 0 for no change to 1 for a figure that has come or gone."""
        return abs(self.now - self.before) / max(abs(self.now), abs(self.before))


@dataclass(frozen=True)
class Comparison:
    """For each tariff, an entry for each boundary: None where the boundary cannot host it."""

    baseline: ValueSet | None
    rows: Mapping[str, Sequence[Movement | None]]

    @property
    def large_movements(self) -> list[str]:
        """The first few in words, which begin with homes', and how many more there are."""
        large = [
            f"{name}, {boundary.label} boundary: {movement}"
            for name, movements in self.rows.items()
            for boundary, movement in zip(Boundary, movements, strict=True)
            if movement and movement.is_large
        ]
        more = len(large) - MAX_MOVEMENTS_LISTED
        rest = [f"{counted(more, 'other rebate')}, by {LARGE_SHARE:.0%} or more"]
        return large[:MAX_MOVEMENTS_LISTED] + rest * (more > 0)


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

    @cached_property
    def causes(self) -> dict[Cause, list[ReconciledRate]]:
        """The stages and inputs behind the rates that differ, if the model made these values."""
        return differences(self.value_set.values) if self.value_set.inputs else {}

    @property
    def can_take_residual(self) -> bool:
        return bool(self.value_set.inputs) and only_residual_differs(self.value_set.values)

    @property
    def changed_inputs(self) -> list[InputChange]:
        """The inputs that differ most from the earlier year's, among which a slip may be."""
        if (now := self.value_set.inputs) is None:
            return []
        _, before = earlier_inputs(self.value_set)
        changes = [
            InputChange(key, before[key], now[key])
            for key in {**before.numbers, **now.numbers}
            if key.table not in UNSTEADY_TABLES and round_to(before[key] - now[key], 6)
        ]
        return sorted(changes, key=lambda change: -change.size)[:MAX_INPUTS_LISTED]

    @cached_property
    def warnings(self) -> list[str]:
        """Doubts that reconciling cannot show, and the notes from reading the files."""
        own = self.value_set
        found = self._doubts() if own.is_complete and not own.is_estimate else ()
        return [*found, *own.input_notes, *own.notes]

    def _doubts(self) -> Iterator[str]:
        own = self.value_set
        home = own.values.average_customer(DOMESTIC)
        if (kwh := int(home.kwh) if home else 0) not in LIKELY_HOME_KWH:
            units = "MWh" if own.inputs else "kWh, not MWh, and that the MPANs are under 'fixed'"
            yield (
                f"The forecast has the average home using {kwh:,} kWh a year, which is unlikely. "
                f"Check that the volumes are in {units}."
            )
        if inputs_behind(own) is None:
            yield SPLIT_UNCONFIRMED
        if own.residual_is_difference:
            yield RESIDUAL_TAKEN
        if not own.schedule_id and (count := _rates_unlike_shipped(own.values)):
            yield (
                f"These values differ in {counted(count, 'published rate')} from the schedule for "
                f"{year_label(own.year)} that the portal ships. Upload the schedule to check them."
            )

    @cached_property
    def large_movements(self) -> list[tuple[ValueSet, list[str]]]:
        """A draft's large movements against each of `comparisons` and the year's estimate."""
        own = self.value_set
        if own.version or not own.is_complete:
            return []
        estimate = estimates([own.area]).get((own.area, own.year))
        comparisons = [*self.comparisons, self._against(estimate)]
        found = [(each.baseline, each.large_movements) for each in comparisons]
        return [(baseline, movements) for baseline, movements in found if baseline and movements]

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """The rebates beside the version that these replace, and the last year with values."""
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
        before = _rebates(baseline.values) if baseline else {}
        moved = {
            (row.name, row.boundary): Movement(
                row.average_rebate,
                before.get((row.name, row.boundary)),
                row.tariff.average_billed if row.tariff else NIL,
            )
            for row in rebate_table(self.value_set.values)
        }
        rows = {name: [moved.get((name, boundary)) for boundary in Boundary] for name, _ in moved}
        return Comparison(baseline, rows)


def _rebates(values: YearValues) -> dict[tuple[str, Boundary], Decimal]:
    return {(row.name, row.boundary): row.average_rebate for row in rebate_table(values)}


def _rates_unlike_shipped(values: YearValues) -> int:
    if values.year == shipped.YEAR:
        known = shipped.reference_values(values.area)
    elif values.year in shipped.YEARS_WITH_RATES:
        known = shipped.published_rates(values.year, values)
    else:
        return 0
    apart = (own.published - known.tariffs[name].published for name, own in values.tariffs.items())
    return sum(bool(gap) for rates in apart for gap in rates)


def gaps(value_sets: ValueSetQuerySet, areas: Sequence[int], up_to: int) -> dict[int, list[int]]:
    """By area, the scheme's years that lack real values. Areas that lack none are left out."""
    filled = set(value_sets.published().real().values_list("area", "year"))
    years = range(year_of(settings.SCHEME_START), up_to + 1)
    lacking = {area: [year for year in years if (area, year) not in filled] for area in areas}
    return {area: years for area, years in lacking.items() if years}

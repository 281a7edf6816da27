"""Estimates for the years that have published rates but no values."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial

from django.db.models import Q

from portal.hashing import sha256_of
from tariffs import labels, shipped
from tariffs.method.cdcm.estimate import estimate_values
from tariffs.method.periods import year_label
from tariffs.method.values import YearValues
from tariffs.models import Estimate, ValueSet
from tariffs.schedule.reader import NOT_FINAL

CREDIT = (
    "The rates are from the schedules of the DNOs and of independent distributors, which Wessex "
    "Water collects in WessexWater/chellow-rates (MIT-0)."
)


@dataclass(frozen=True)
class Basis:
    """What one estimate is made from. Where a set of values is None, the shipped files stand in.

    `schedule` gives the rates, `base` their split, and `earlier` the time bands and LLFCs that
    shipped rates lack.
    """

    area: int
    year: int
    schedule: ValueSet | None = field(compare=False)
    base: ValueSet | None = field(compare=False)
    earlier: ValueSet | None = field(compare=False)
    sha256: str = field(init=False)

    def __post_init__(self) -> None:
        parts = [each and each.sha256 for each in (self.schedule, self.base, self.earlier)]
        object.__setattr__(self, "sha256", sha256_of(str([self.area, self.year, *parts])))

    @property
    def source(self) -> str:
        base_year = year_label(self.base.year if self.base else shipped.YEAR)
        words = f"An estimate: the year's published rates, split by level as in {base_year}."
        return words if self.schedule else f"{words} {CREDIT}"


def values_or_estimate(area: int, year: int) -> ValueSet | None:
    """The year's values or else an estimate. None if not even its rates are known."""
    return values_or_estimates([area]).get((area, year))


def values_or_estimates(areas: Iterable[int]) -> dict[tuple[int, int], ValueSet]:
    """`values_or_estimate` for every year that has either, by area and year, in two queries."""
    areas = list(areas)
    found: dict[tuple[int, int], ValueSet] = dict(estimates(areas))
    for key, value_set in ValueSet.objects.current_by_year(areas).items():
        if not (value_set.is_copy and key in found):
            found[key] = value_set
    return found


def public_tables(areas: Iterable[int]) -> dict[int, dict[int, ValueSet]]:
    """The values and estimates to show, by area and year, for the areas that have any values."""
    tables: dict[int, dict[int, ValueSet]] = {}
    for (area, year), value_set in sorted(values_or_estimates(areas).items()):
        tables.setdefault(area, {})[year] = value_set
    return {area: years for area, years in tables.items() if any(v.version for v in years.values())}


def estimates(areas: Sequence[int]) -> dict[tuple[int, int], Estimate]:
    """An estimate, by area and year, for each year that has rates but no values of its own."""
    stored = ValueSet.objects.real().filter(area__in=areas).without_figures()
    rows = list(stored.annotate(has_inputs=~Q(inputs_csv="")).order_by("year", "version", "pk"))
    modelled = {row for row in rows if vars(row)["has_inputs"]}
    found = {}
    for area in areas:
        own = [row for row in rows if row.area == area]
        current = {row.year: row for row in own if row.version}
        schedules = {row.year: row for row in own if _gives_rates(row)}
        for year in sorted({*shipped.YEARS_WITH_RATES, *schedules} - current.keys()):
            earlier = [row for row in current.values() if row.year < year]
            bases = [row for row in earlier if row in modelled and row.year >= shipped.YEAR]
            if year < shipped.YEAR and not (bases := earlier):
                continue
            basis = Basis(area, year, schedules.get(year), _last(bases), _last(earlier))
            found[area, year] = _estimate(basis)
    return found


def _gives_rates(value_set: ValueSet) -> bool:
    """Whether it is a draft with a schedule. An indicative one never displaces shipped rates."""
    is_weaker = NOT_FINAL in value_set.notes and value_set.year in shipped.YEARS_WITH_RATES
    return bool(value_set.schedule_id) and not value_set.version and not is_weaker


def _last(value_sets: Sequence[ValueSet]) -> ValueSet | None:
    return value_sets[-1] if value_sets else None


def _estimate(basis: Basis) -> Estimate:
    estimate = Estimate(
        area=basis.area,
        year=basis.year,
        source=basis.source,
        sha256=basis.sha256,
        **labels.FLAGGED,
    )
    estimate.work_out = partial(_work_out, basis)
    return estimate


@lru_cache(maxsize=256)
def _work_out(basis: Basis) -> YearValues:
    if basis.schedule:
        rates = basis.schedule.values
    else:
        earlier = basis.earlier.values if basis.earlier else shipped.reference_outline(basis.area)
        rates = shipped.published_rates(basis.year, earlier)
    if basis.base is None:
        return estimate_values(rates, shipped.reference_inputs(basis.area))
    return estimate_values(rates, basis.base.inputs or basis.base.values.tariffs)

"""A calculation from files alone, which stores nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from portal.tables.writer import Table, Value
from rebates.claims.calculation.year_plan import plan_year
from rebates.metering.parsed_file import MeterData
from rebates.metering.unsaved import bills_in, meters_in
from tariffs.estimates import values_or_estimate
from tariffs.labels import DEMO_REASON, is_estimate
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import charging_year
from tariffs.method.rebate import year_rebate
from tariffs.method.supplies import Supply
from tariffs.method.values import YearValues
from tariffs.method.window import Window
from tariffs.method.working import YearRebate
from tariffs.models import ValueSet

HEADINGS = ("year", "mpan", "days", "billed", "charge", "rebate", "status", "reason")
ESTIMATED = "estimated"


@dataclass(frozen=True)
class DryRun:
    """A claim's figures as on its request date, so that they never depend on today's.

    With `estimate`, a year that has published rates but no values is estimated.
    """

    area: int
    boundary: Boundary
    window: Window
    supplies: Sequence[Supply]
    usage: Sequence[MeterData]
    estimate: bool = False

    def ended_years(self) -> list[int]:
        return list(filter(self._has_ended, self.window.years(self.window.request_date)))

    def table(self, years: Sequence[int]) -> Table:
        return Table("Rebates", HEADINGS, [row for year in years for row in self._rows(year)])

    def _has_ended(self, year: int) -> bool:
        return charging_year(year).last < self.window.request_date

    def _rows(self, year: int) -> Iterator[list[Value]]:
        find = values_or_estimate if self.estimate else ValueSet.objects.current
        value_set = find(self.area, year)
        for line in self._year(year, value_set).lines:
            status, reason = str(line.status), line.reason
            if is_estimate(value_set) and line.rebate is not None:
                if self.estimate:
                    status = ESTIMATED
                else:
                    reason = f"{DEMO_REASON} {reason}".strip()
            figures = [line.days, line.billed, line.charge, line.rebate]
            yield [year, line.mpan, *figures, status, reason]

    def _year(self, year: int, value_set: ValueSet | None) -> YearRebate:
        plan = plan_year(
            year,
            span=self.window.days_in(year),
            ends=[charging_year(year).last],
            today=self.window.request_date,
            boundary=self.boundary,
            supplies=self.supplies,
            value_set=value_set,
        )
        if plan.value_set is None:
            return plan.inputs.calculate(None)
        supplies, values = plan.inputs.supplies, plan.value_set.values
        exporters = {supply.mpan for supply in supplies if _is_export(supply, values)}
        return year_rebate(
            supplies,
            values=values,
            boundary=self.boundary,
            meters=meters_in(self.usage, year, exporters),
            bills=bills_in(self.usage),
        )


def _is_export(supply: Supply, values: YearValues) -> bool:
    names = [supply.tariff] if supply.tariff else values.tariffs_for_llfc(supply.llfc)
    return any(TARIFFS[name].is_export for name in names)

"""A calculation from files alone, which stores nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from portal.tables.writer import Table, Value
from rebates.claims.calculation.load_inputs import no_values, not_ended
from rebates.metering.parsed_file import MeterData
from rebates.metering.unsaved import bills_in, meters_in
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import charging_year
from tariffs.method.rebate import supplies_within, waiting_year, year_rebate
from tariffs.method.supplies import Supply
from tariffs.method.values import YearValues
from tariffs.method.window import Window
from tariffs.method.working import YearRebate
from tariffs.models import ValueSet

HEADINGS = ("year", "mpan", "days", "billed", "charge", "rebate", "status", "reason")
ILLUSTRATIVE = "This figure is illustrative: it uses a copy of an earlier year's values."


@dataclass(frozen=True)
class DryRun:
    """A year has ended if it had by the request date, so the result never depends on today's."""

    area: int
    boundary: Boundary
    window: Window
    supplies: Sequence[Supply]
    usage: Sequence[MeterData]

    def ended_years(self) -> list[int]:
        return list(filter(self._has_ended, self.window.years(self.window.request_date)))

    def table(self, years: Sequence[int]) -> Table:
        return Table("Rebates", HEADINGS, [row for year in years for row in self._rows(year)])

    def _has_ended(self, year: int) -> bool:
        return charging_year(year).last < self.window.request_date

    def _rows(self, year: int) -> Iterator[list[Value]]:
        value_set = ValueSet.objects.current(self.area, year)
        for line in self._year(year, value_set).lines:
            is_illustrative = value_set and value_set.is_illustrative and line.rebate is not None
            reason = f"{ILLUSTRATIVE} {line.reason}".strip() if is_illustrative else line.reason
            figures = [line.days, line.billed, line.charge, line.rebate]
            yield [year, line.mpan, *figures, line.status, reason]

    def _year(self, year: int, value_set: ValueSet | None) -> YearRebate:
        if not (days := self.window.days_in(year)):
            return YearRebate(year, ())
        supplies = supplies_within(self.supplies, [days])
        if not self._has_ended(year):
            return waiting_year(year, supplies, not_ended([charging_year(year).last], days))
        if value_set is None:
            return waiting_year(year, supplies, no_values(year))
        values = value_set.values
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

"""What a page of figures is made of: choices, perhaps saved inputs, and a report."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms

from portal.areas import AREAS
from portal.errors import Refused
from portal.forms import DateField, set_choices
from portal.tables.cells import Cell
from portal.tables.writer import Table, Value
from rebates.metering.stored import blocks_for, meters_from
from rebates.networks.models import Network
from rebates.networks.mpans import parse_mpan
from rebates.web.staff.alternatives.page_figures import PageFigures
from tariffs.method.alternatives.boundary_flows import flow_totals
from tariffs.method.halfhours import Meter
from tariffs.method.measuring import Feed
from tariffs.method.periods import Period, charging_year, year_label
from tariffs.method.rounding import round_to
from tariffs.models import ValueSet


@dataclass(frozen=True)
class Case:
    """What a page is about. `areas` are all that its reader may see."""

    area: int
    year: int
    areas: frozenset[int] = frozenset()
    site: Network | None = None

    @property
    def network(self) -> Network:
        assert self.site, "Only a network's pages ask for it."
        return self.site

    def value_set(self) -> ValueSet:
        if found := ValueSet.objects.current(self.area, self.year):
            return found
        raise Refused(
            f"{AREAS[self.area]} has no published values for {year_label(self.year)}. "
            "Choose another year, or ask the charging team to publish them."
        )

    def feeds(self, periods: Mapping[str, Period]) -> Iterator[Feed]:
        """Each MPAN's stored readings, fetched one at a time."""
        meters = meters_from(blocks_for(self.network, self.year, list(periods)), self.year)
        return (Feed(mpan, period, meters(mpan)) for mpan, period in periods.items())


class Inputs(forms.Form):
    """Facts that the portal does not hold. They are saved as typed, for one page and year."""

    def __init__(self, data: Mapping[str, Any] | None, case: Case) -> None:
        super().__init__(data)
        self.case = case
        self.adapt()

    def adapt(self) -> None:
        """Fit the fields to the case."""

    def offer(self, name: str, options: Iterable[str], blank: str = "None chosen") -> None:
        set_choices(self, name, [("", blank), *((option, option) for option in options)])


class PeriodInputs(Inputs):
    """Cleans its two dates to a `period` within the year."""

    needs_readings = True

    first_day = DateField(label="First day (optional)", required=False, help_text="If not 1 April.")
    last_day = DateField(label="Last day (optional)", required=False, help_text="If not 31 March.")

    def __init__(self, data: Mapping[str, Any] | None, case: Case) -> None:
        super().__init__(data, case)
        self.order_fields([name for name in self.fields if name not in ("first_day", "last_day")])

    def clean(self) -> dict[str, Any]:
        answers, year = self.cleaned_data, charging_year(self.case.year)
        first = answers.pop("first_day", None) or year.first
        last = answers.pop("last_day", None) or year.last
        if not year.first <= first <= last <= year.last:
            raise forms.ValidationError(f"Give the first and last days in order, within {year}.")
        return answers | {"period": Period(first, last)}


@dataclass(frozen=True)
class Page:
    """A page of figures. `report` takes the case, then the choices and saved inputs by name.

    A page with `applies` is about a network, and is offered for those of which it is true.
    """

    name: str
    title: str
    rule: str
    summary: str
    report: Callable[..., PageFigures]
    choices: Callable[[Network | None], dict[str, forms.Field]] = lambda network: {}
    inputs: type[Inputs] | None = None
    applies: Callable[[Network], bool] | None = None
    is_national: bool = False

    @property
    def slug(self) -> str:
        return self.name.replace("_", "-")


def amount(label: str, *, least: int | None = 0, digits: int = 12, **kwargs: Any) -> forms.Field:
    return forms.DecimalField(
        label=label,
        min_value=least,
        max_digits=digits,
        decimal_places=4,
        widget=forms.TextInput({"inputmode": "decimal"} if least is not None else {}),
        error_messages={"required": f"Enter a number for '{label}'."},
        **kwargs,
    )


def share_field(network: Network | None) -> dict[str, forms.Field]:
    label = "Customers on private networks (%)"
    return {"percent": amount(label, max_value=100, initial=Decimal("0.5"))}


def mpan(cell: Cell) -> str:
    return parse_mpan(cell).core


def flows_table(title: str, meter: Meter, period: Period, notes: Iterable[str] = ()) -> Table:
    parts = [(f"{month.first:%B %Y}", month) for month in period.months()]
    parts += [("All", period)] if len(parts) > 1 else []
    rows: list[tuple[Value, ...]] = []
    for label, days in parts:
        flow = flow_totals(meter, days)
        figures = (flow.import_kwh, flow.export_kwh, flow.peak_import_kw, flow.peak_export_kw)
        rows.append((label, *(round_to(each, 1) for each in figures)))
    headings = ("Month", "Import (kWh)", "Export (kWh)", "Peak import (kW)", "Peak export (kW)")
    return Table(title, headings, rows, [f"{period}.", *notes])

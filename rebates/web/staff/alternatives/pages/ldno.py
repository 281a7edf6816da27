"""Treatment as an LDNO."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from portal.errors import Refused
from portal.formatting import counted, pounds
from portal.tables.writer import Table
from rebates.alternatives.elections import elections_of
from rebates.alternatives.models import Schedule
from rebates.alternatives.schedules import current_schedule
from rebates.metering.stored import bills_for, blocks_for, meters_from
from rebates.networks.eligibility import no_rebate_for
from rebates.networks.models import Network
from rebates.networks.supplies import effective_supplies
from rebates.web.staff.alternatives import rows_field
from rebates.web.staff.alternatives.forms import category_field
from rebates.web.staff.alternatives.page_figures import (
    RATE_HEADINGS,
    PageFigures,
    rate_cells,
    working,
)
from rebates.web.staff.alternatives.pages.base import Case, Inputs, Page, amount
from rebates.web.staff.alternatives.rows_field import LARGEST, Column, RowsField
from tariffs.method.alternatives.ldno import (
    EdcmCustomer,
    discounted,
    portfolio_charges,
    tariff_group,
)
from tariffs.method.alternatives.ldno_value import LdnoValue, ldno_value
from tariffs.method.alternatives.working_lines import WorkingLine
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import between, charging_year, year_label
from tariffs.method.rebate import supplies_within, year_rebate
from tariffs.method.rounding import NIL, round_to
from tariffs.method.supplies import Supply
from tariffs.method.working import Status
from tariffs.models import ValueSet


def is_ehv(network: Network) -> bool:
    return network.boundary == Network.Boundary.EHV


def value_choices(network: Network | None) -> dict[str, forms.Field]:
    fields = {"discount": amount("Discount in place of Annex 4 (%, optional)", required=False)}
    if network and is_ehv(network):
        fields["category"] = category_field(network, required=False)
        if election := elections_of(network).last():
            fields["category"].initial = election.boundary_category
    return fields


def value_report(case: Case, *, discount: Decimal | None, category: str = "") -> PageFigures:
    network, value_set = case.network, case.value_set()
    values = value_set.values
    sources: list[ValueSet | Schedule] = [value_set]
    if discount is None:
        group = tariff_group(network.boundary, category, scottish=network.is_scottish)
        if (schedule := current_schedule(case.area, case.year)) is None:
            raise Refused(
                f"No schedule of charges has been uploaded for {year_label(case.year)}. Upload "
                "one under 'Annexes 2 and 4', or type a discount."
            )
        sources.append(schedule)
        ldno_rates = schedule.annexes.ldno_rates.get(group, {})
        basis = f"Annex 4's LDNO {group} tariffs."
    else:
        ldno_rates = {n: discounted(own.published, discount) for n, own in values.tariffs.items()}
        basis = f"All-the-way tariffs less {discount}%, capped at 100% (25.19)."
    supplies = _supplies(case)
    rebate = year_rebate(
        supplies,
        values=values,
        # An EHV network earns nothing. HV hosts every tariff, so it serves to measure the usage.
        boundary=Boundary.HV if is_ehv(network) else Boundary(network.boundary),
        meters=meters_from(blocks_for(network, case.year), case.year),
        bills=bills_for(network, case.year),
    )
    value = ldno_value(rebate, supplies, values=values, ldno_rates=ldno_rates)
    no_rebate = no_rebate_for(network)
    earned = NIL if no_rebate else rebate.total
    warnings = []
    if held := rebate.with_status(Status.HELD):
        warnings.append(
            f"Both figures leave out {counted(len(held), 'held MPAN')}. {held[0].obstacle}"
        )
    if value.unpriced:
        warnings.append(f"Not valued, for want of an LDNO tariff: {', '.join(value.unpriced)}.")
    paragraphs = no_rebate.paragraphs if no_rebate else "88E, 88F"
    steps = [
        *value.steps,
        WorkingLine(paragraphs, "Rebate for the same days, with no election", earned, "£"),
    ]
    headlines = [("Value as an LDNO", pounds(value.total)), ("Rebate instead", pounds(earned))]
    return PageFigures(headlines, [working(steps), *_value_tables(value, basis)], sources, warnings)


def _supplies(case: Case) -> tuple[Supply, ...]:
    """The network's supplies in the year.

    Interpretation: all the days on which the operator ran it count, whenever it claimed.
    """
    network, year = case.network, charging_year(case.year)
    days = between(
        max(year.first, network.fully_settled_from or date.min),
        min(year.last, network.last_day or date.max),
    )
    if supplies := supplies_within(effective_supplies(network), [days] if days else []):
        return supplies
    raise Refused(f"The network has no MPANs in {year_label(case.year)}. Add its list first.")


def _value_tables(value: LdnoValue, basis: str) -> list[Table]:
    headings = ("Tariff", "Days", "Units (kWh)", "All the way (£)", "As an LDNO (£)", "Value (£)")
    rows = [
        (
            line.tariff,
            round_to(line.usage.days, 0),
            round_to(line.usage.kwh, 0),
            line.all_the_way_pounds,
            line.ldno_pounds,
            line.pounds,
        )
        for line in value.lines
    ]
    note = "Aggregated MPANs are taken as average customers. Site Specific ones use their own data."
    rates = [(line.tariff, *rate_cells(line.ldno_rates)) for line in value.lines]
    return [
        Table("Value by tariff", headings, rows, [note]),
        Table("LDNO tariffs", ("Tariff", *RATE_HEADINGS), rates, [basis]),
    ]


class PortfolioInputs(Inputs):
    sole_use_p_per_day = amount("Fixed charge for all the sole use assets (p/day)")
    boundary_kva = amount("Capacity at the boundary (kVA)", least=1)
    customers = RowsField(
        {
            "name": Column("Customer", rows_field.name),
            "boundary_equivalent_kva": Column("kVA", rows_field.number()),
            "indirect_costs": Column("Indirect costs", rows_field.number()),
            "fixed_adder": Column("Fixed adder", rows_field.number(least=-LARGEST)),
        },
        label="Customers whom the EDCM would cover",
        help_text="Give boundary equivalent kVA, and both rates in p/kVA/day before scaling.",
        required=False,
    )


def portfolio_report(
    case: Case, *, customers: Sequence[dict[str, Any]], **boundary: Any
) -> PageFigures:
    result = portfolio_charges([EdcmCustomer(**row) for row in customers], **boundary)
    headings = (
        "Customer",
        "Capacity (kVA)",
        "Sole use in p/day (26.8)",
        "Indirect costs in p/kVA/day (26.11)",
        "Fixed adder in p/kVA/day (26.11)",
    )
    rows = [
        (
            charge.customer.name,
            charge.customer.boundary_equivalent_kva,
            round_to(charge.sole_use_p_per_day, 2),
            round_to(charge.indirect_costs, 4),
            round_to(charge.fixed_adder, 4),
        )
        for charge in result.charges
    ]
    return PageFigures([], [Table("Portfolio charges", headings, rows), working(result.steps)])


LDNO_VALUE = Page(
    "ldno_value",
    "Value as an LDNO",
    "Schedules 17 and 18, 24.2, 25.16 and 25.19",
    "A network treated as a licensed distributor (LDNO) pays discounted tariffs and earns no "
    "rebate. This sets a year's discount beside the rebate.",
    value_report,
    choices=value_choices,
    applies=lambda network: True,
)
LDNO_PORTFOLIO = Page(
    "ldno_portfolio",
    "EHV customers of an LDNO",
    "Schedules 17 and 18, 26.8 to 26.11",
    "They get no discount. Each bears its share of the sole use assets, and half of the indirect "
    "costs and of a positive fixed adder.",
    portfolio_report,
    inputs=PortfolioInputs,
    applies=is_ehv,
)

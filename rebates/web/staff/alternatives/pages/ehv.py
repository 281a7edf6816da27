"""EHV customers of a Fully Settled network behind an EHV boundary."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms

from portal.formatting import pounds
from portal.tables.writer import Table
from rebates.alternatives.models import Schedule
from rebates.alternatives.schedules import current_schedule
from rebates.networks.models import Network
from rebates.web.staff.alternatives import rows_field
from rebates.web.staff.alternatives.page_figures import PageFigures, working
from rebates.web.staff.alternatives.pages.base import (
    Case,
    Page,
    PeriodInputs,
    amount,
    flows_table,
    mpan,
)
from rebates.web.staff.alternatives.rows_field import Column, RowsField
from tariffs.method.alternatives.boundary_flows import flow_totals, netted, summed
from tariffs.method.alternatives.ehv_shares import EdcmRates, Shares, share_boundary
from tariffs.method.measuring import MissingReadings
from tariffs.method.periods import Period
from tariffs.method.rounding import ZERO, round_to

SIDES = ("import", "export")
TYPED_RATES = [f"{side}_{rate}" for side in SIDES for rate in ("fixed", "capacity")]


class SharesInputs(PeriodInputs):
    site = forms.ChoiceField(
        label="The boundary's tariff in Annex 2",
        help_text="Sites are listed once the year's schedule of charges has been uploaded.",
        required=False,
        error_messages={"invalid_choice": "%(value)s is not in the latest schedule. Choose again."},
    )
    import_fixed = amount("Or type it: import fixed charge (p/day)", least=None, required=False)
    import_capacity = amount("Import capacity rate (p/kVA/day)", least=None, required=False)
    export_fixed = amount("Export fixed charge (p/day)", least=None, required=False)
    export_capacity = amount("Export capacity rate (p/kVA/day)", least=None, required=False)
    import_kva = amount("Import capacity agreed at the boundary (kVA)")
    export_kva = amount("Export capacity agreed at the boundary (kVA, optional)", required=False)
    customers = RowsField(
        {
            "name": Column("Customer", rows_field.name),
            "import_kva": Column("Import kVA", rows_field.number()),
            "export_kva": Column("Export kVA", rows_field.number(), ZERO),
            "import_mpan": Column("Import MPAN", mpan, ""),
            "export_mpan": Column("Export MPAN", mpan, ""),
        },
        label="Customers whom the EDCM would cover",
        help_text="Give installed capacities. MPANs are needed only for the boundary flow.",
    )

    def adapt(self) -> None:
        self.schedule = current_schedule(self.case.area, self.case.year)
        sites = self.schedule.annexes.sites if self.schedule else ()
        self.sites = {site.label: site for site in sites}
        self.offer("site", sorted(self.sites), blank="Typed below")

    def clean(self) -> dict[str, Any]:
        answers = super().clean()
        if self.errors:
            return answers
        typed = [answers.pop(field) for field in TYPED_RATES]
        site = self.sites.get(answers.pop("site"))
        if bool(site) == any(rate is not None for rate in typed):
            raise forms.ValidationError("Either choose a site from Annex 2, or type its tariff.")
        fixed_in, kva_in, fixed_out, kva_out = (rate or ZERO for rate in typed)
        rates = (
            (site.imports, site.exports)
            if site
            else (EdcmRates(ZERO, fixed_in, kva_in), EdcmRates(ZERO, fixed_out, kva_out))
        )
        agreed = (answers.pop("import_kva"), answers.pop("export_kva") or ZERO)
        sides = dict(zip(SIDES, zip(rates, agreed, strict=True), strict=True))
        return answers | {"sides": sides, "sources": [self.schedule] if site else []}


def shares_report(
    case: Case,
    *,
    period: Period,
    customers: Sequence[dict[str, Any]],
    sides: dict[str, tuple[EdcmRates, Decimal]],
    sources: Sequence[Schedule],
) -> PageFigures:
    headlines, tables, warnings = [], [], []
    for side, (rates, agreed_kva) in sides.items():
        installed = {row["name"]: kva for row in customers if (kva := row[f"{side}_kva"])}
        if not installed:
            if rates.fixed or rates.capacity * agreed_kva:
                warnings.append(f"No customer has {side} capacity to bear the {side} charges.")
            continue
        result = share_boundary(rates, agreed_kva=agreed_kva, installed_kva=installed)
        p_per_day = sum(share.p_per_day for share in result.shares)
        label = f"{side.capitalize()} charges shared, {period.days} days"
        headlines.append((label, pounds(Decimal(p_per_day) * period.days / 100)))
        tables += [_shares_table(side, result), working(result.steps, f"Working for {side}")]
    mpans = [row[f"{side}_mpan"] for row in customers for side in SIDES if row[f"{side}_mpan"]]
    unmetered = [
        f"{row['name']} ({side})"
        for row in customers
        for side in SIDES
        if row[f"{side}_kva"] and not row[f"{side}_mpan"]
    ]
    if unmetered:
        warnings.append(f"The boundary flow needs an MPAN for: {', '.join(unmetered)}.")
    else:
        try:
            tables.append(_boundary_flow(case, mpans, period))
        except MissingReadings as missing:
            warnings.append(f"The boundary flow cannot be worked out yet. {missing}")
    return PageFigures(headlines, tables, sources, warnings)


def _shares_table(side: str, result: Shares) -> Table:
    rows = [
        (
            share.customer,
            round_to(share.installed_kva, 1),
            round_to(share.fixed_p_per_day, 2),
            round_to(share.capacity_p_per_kva_day, 2),
        )
        for share in result.shares
    ]
    headings = ("Customer", "Installed (kVA)", "Fixed (p/day)", "Capacity (p/kVA/day)")
    return Table(f"Customers' {side} rates", headings, rows)


def _boundary_flow(case: Case, mpans: Sequence[str], period: Period) -> Table:
    total = summed(case.feeds(dict.fromkeys(mpans, period)), period)
    apart = flow_totals(total, period)
    note = (
        f"The customers imported {apart.import_kwh:,.1f} kWh and exported {apart.export_kwh:,.1f} "
        "kWh. Here they are netted in each half hour, with no losses (28.5)."
    )
    return flows_table("Flow at the boundary", netted(total), period, [note])


def is_fully_settled_at_ehv(network: Network) -> bool:
    return (network.arrangement, network.boundary) == (
        Network.Arrangement.FULLY_SETTLED,
        Network.Boundary.EHV,
    )


EHV_SHARES = Page(
    "ehv_shares",
    "EHV customers behind an EHV boundary",
    "Schedules 17 and 18, 28.5",
    "The boundary's EDCM fixed and capacity charges are shared between its customers by their "
    "installed capacity, and billed to their suppliers.",
    shares_report,
    inputs=SharesInputs,
    applies=is_fully_settled_at_ehv,
)

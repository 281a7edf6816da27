"""Difference and Shared Metering."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from portal.formatting import pounds
from portal.forms import as_field_error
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
from tariffs.method.alternatives.boundary_flows import flow_totals
from tariffs.method.alternatives.boundary_metering import Option, boundary_charge, gross_flows
from tariffs.method.catalogue import TARIFFS
from tariffs.method.measuring import MissingReadings
from tariffs.method.periods import Period


class MeteringInputs(PeriodInputs):
    import_tariff = forms.ChoiceField(
        label="The boundary's import tariff",
        help_text="Its band follows the capacity agreed at the boundary (4.32).",
        error_messages={"required": "Choose the import tariff."},
    )
    export_tariff = forms.ChoiceField(label="Its export tariff (optional)", required=False)
    agreed_kva = amount("Import capacity agreed at the boundary (kVA)")
    gross_mpans = forms.CharField(
        label="Option 1: the Non-Settlement MPAN",
        help_text="If export has one of its own, give both, with a comma between.",
        required=False,
        max_length=100,
    )
    settled = RowsField(
        {
            "mpan": Column("MPAN", mpan),
            "first": Column("From", rows_field.day, date.min),
            "last": Column("To", rows_field.day, date.max),
        },
        label="Option 2: the boundary and embedded MPANs",
        help_text="List import and export MPANs alike. Dates are optional.",
        required=False,
    )

    def adapt(self) -> None:
        network = self.case.network
        listed = dict.fromkeys(network.supplies.values_list("mpan", flat=True))
        self.initial["settled"] = "\n".join([self.fields["settled"].initial, *listed])
        for field, export in (("import_tariff", False), ("export_tariff", True)):
            names = [
                name
                for name, tariff in TARIFFS.items()
                if (tariff.voltage, tariff.is_export) == (network.boundary, export)
                and not tariff.is_unmetered
            ]
            self.offer(field, names)
        if network.boundary == Network.Boundary.EHV:
            for field in ("import_tariff", "export_tariff", "agreed_kva"):
                del self.fields[field]

    def clean_gross_mpans(self) -> list[str]:
        with as_field_error():
            parts = self.cleaned_data["gross_mpans"].split(",")
            return [mpan(part) for part in parts if part.strip()]

    def clean_settled(self) -> dict[str, Period]:
        rows = self.cleaned_data["settled"]
        for row in rows:
            if row["last"] < row["first"]:
                raise forms.ValidationError(f"MPAN {row['mpan']} ends before it starts.")
        return {row["mpan"]: Period(row["first"], row["last"]) for row in rows}

    def clean(self) -> dict[str, Any]:
        answers = super().clean()
        if not self.errors:
            gross, settled = answers["gross_mpans"], answers["settled"]
            if not (gross or settled):
                raise forms.ValidationError("Give the MPANs for option 1, option 2 or both.")
            if settled.keys() & gross:
                self.add_error("settled", "Leave out the Non-Settlement MPAN, or it counts twice.")
        return answers


def report(
    case: Case,
    *,
    period: Period,
    gross_mpans: list[str],
    settled: dict[str, Period],
    import_tariff: str = "",
    export_tariff: str = "",
    agreed_kva: Decimal = Decimal(0),
) -> PageFigures:
    sources = [case.value_set()] if import_tariff else []
    tariffs = [name for name in (import_tariff, export_tariff) if name]
    headlines, tables, warnings, totals = [], [], [], []
    if not import_tariff:
        warnings.append(
            "At EHV, these flows are billed on the site's own EDCM tariff (28.3, 28.4)."
        )
    mpans = {
        Option.NON_SETTLEMENT_MPAN: dict.fromkeys(gross_mpans, period),
        Option.SUMMED_BY_DNO: settled,
    }
    for option in filter(mpans.get, Option):
        try:
            gross = gross_flows(case.feeds(mpans[option]), period, option)
        except MissingReadings as missing:
            warnings.append(f"Option {option} cannot be worked out yet. {missing}")
            continue
        flow = flow_totals(gross, period)
        for value_set in sources:
            charge = boundary_charge(
                gross, period, values=value_set.values, tariffs=tariffs, agreed_kva=agreed_kva
            )
            totals.append(charge.total)
            headlines.append((f"Charge by option {option}", pounds(charge.total)))
            tables.append(working(charge.steps, f"Option {option} charge"))
            if flow.export_kwh and not export_tariff:
                warnings.append(f"Option {option} has export, but no tariff is chosen to price it.")
        note = f"From {', '.join(mpans[option])}."
        tables.append(flows_table(f"Option {option} gross flows", gross, period, [note]))
    if len(totals) == len(Option):
        headlines.append(("Difference", pounds(abs(totals[0] - totals[1]))))
    return PageFigures(headlines, tables, sources, warnings)


METERING = Page(
    "metering",
    "Difference and Shared Metering",
    "Schedule 16, 146A and 146B; clause 29.5A",
    "The boundary supplier, or the Primary Supplier, pays for the gross flows at the boundary. "
    "They are read under a Non-Settlement MPAN (option 1) or summed by the DNO (option 2).",
    report,
    inputs=MeteringInputs,
    applies=lambda network: network.arrangement != Network.Arrangement.FULLY_SETTLED,
)

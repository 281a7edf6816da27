"""The form for one row of an MPAN list."""

from datetime import date
from typing import Any

from django import forms

from portal.forms import DateField, as_field_error, set_choices
from rebates.networks.describing import tariff_name
from rebates.networks.list_rows import hosting_boundary
from rebates.networks.lists.naming import WHERE_TO_LOOK
from rebates.networks.lists.rows import LONGEST_SITE, MAX_KVA
from rebates.networks.models import ListedSupply, Network
from rebates.networks.mpans import parse_mpan
from tariffs.method.catalogue import TARIFFS
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply
from tariffs.names import NamedTariff, find_tariff

BY_LLFC = "llfc"


class RowForm(forms.Form):
    mpan = forms.CharField(
        label="MPAN",
        max_length=40,
        help_text="The 13 digits on the bottom line of the supply number on an electricity bill.",
        error_messages={"required": "Enter the MPAN."},
    )
    tariff = forms.ChoiceField(
        help_text=WHERE_TO_LOOK, error_messages={"required": "Choose a tariff."}
    )
    first_day = DateField(
        label="First day on this network and tariff (optional)",
        required=False,
        help_text="Leave blank if it has been there from the start.",
    )
    last_day = DateField(
        label="Last day (optional)",
        required=False,
        help_text="Give one if the meter was removed, or its tariff or capacity changed. "
        "A change of tenant or supplier does not end an MPAN.",
    )
    capacity_kva = forms.DecimalField(
        label="Agreed capacity in kVA (Site Specific tariffs only)",
        required=False,
        min_value=0,
        max_value=MAX_KVA - 1,
        decimal_places=3,
    )
    site = forms.CharField(
        label="Site (optional)",
        required=False,
        max_length=LONGEST_SITE,
        help_text="Only for Site Specific MPANs that are billed together: give them the same name.",
    )

    def __init__(self, network: Network, row: ListedSupply | None, data: Any = None) -> None:
        super().__init__(data)
        self.llfc = row.llfc if row else ""
        boundary = hosting_boundary(network)
        choices = {"": "Choose one"} | {n: n for n, t in TARIFFS.items() if boundary.can_host(t)}
        if row:
            own = tariff_name(row.supply)
            choices[own or BY_LLFC] = own or f"Whichever LLFC {row.llfc} is on each year"
            self.initial = {name: getattr(row, name) for name in self.fields}
            self.initial["tariff"] = own or BY_LLFC
            if row.capacity_kva is not None:
                self.initial["capacity_kva"] = f"{row.capacity_kva.normalize():f}"
        set_choices(self, "tariff", choices.items())

    def clean_mpan(self) -> str:
        with as_field_error():
            return parse_mpan(self.cleaned_data["mpan"]).core

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first_day"), self.cleaned_data.get("last_day")
        if first and last and last < first:
            self.add_error("last_day", "The last day cannot be before the first.")

    @property
    def supply(self) -> Supply:
        data = self.cleaned_data
        tariff = find_tariff(data["tariff"]) or NamedTariff("")
        return Supply(
            mpan=data["mpan"],
            period=Period(data["first_day"] or date.min, data["last_day"] or date.max),
            tariff=tariff.name,
            llfc=self.llfc if data["tariff"] == self.initial.get("tariff") else "",
            capacity_kva=data["capacity_kva"],
            site=" ".join(data["site"].split()),
            is_storage=tariff.is_storage,
        )

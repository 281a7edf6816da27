"""The form for one row of an MPAN list."""

from typing import Any

from django import forms
from django.forms import model_to_dict

from portal.forms import DateField, as_field_error, set_choices
from rebates.networks.describing import tariff_name
from rebates.networks.list_rows import hosting_boundary
from rebates.networks.lists.labels import MAX_LABEL_LENGTH
from rebates.networks.lists.rows import MAX_KVA
from rebates.networks.lists.values import MAX_SITE_LENGTH
from rebates.networks.models import ListedSupply, Network
from rebates.networks.models.networks import period_of
from rebates.networks.mpans import parse_mpan
from rebates.networks.uses import CHOICES, Use
from rebates.web.operator.forms.fields import one_line
from tariffs.method.catalogue import TARIFFS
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
    label = forms.CharField(
        label="Flat or unit (optional)",
        required=False,
        max_length=MAX_LABEL_LENGTH,
        help_text="Such as Flat 17. It appears on your statements. We do not need a tenant's name.",
    )
    tariff = forms.ChoiceField(
        label="What is it?",
        required=False,
        help_text="We check this against our own records.",
    )
    first_day = DateField(
        label="First day on this network and tariff (optional)",
        required=False,
        help_text="Leave blank if it has been there from the start. A move does not count.",
    )
    last_day = DateField(
        label="Last day (optional)",
        required=False,
        help_text="Give one if the meter was removed, or its tariff or capacity changed. "
        "A change of tenant or supplier does not end an MPAN.",
    )
    is_de_energised = forms.BooleanField(
        label="It was de-energised between these dates",
        required=False,
        help_text="Its fuse was out, so these days earn nothing. An empty flat is still energised.",
    )
    capacity_kva = forms.DecimalField(
        label="Agreed capacity in kVA (optional)",
        required=False,
        min_value=0,
        max_value=MAX_KVA - 1,
        decimal_places=3,
    )
    site = forms.CharField(
        label="Billing site (optional)",
        required=False,
        max_length=MAX_SITE_LENGTH,
        help_text="Only for Site Specific MPANs that are billed together: give them the same name.",
    )

    def __init__(self, network: Network, row: ListedSupply | None, data: Any = None) -> None:
        super().__init__(data)
        self.row, self.typed_llfc = row, ""
        boundary = hosting_boundary(network)
        tariffs = {name: name for name, tariff in TARIFFS.items() if boundary.can_host(tariff)}
        if row:
            self.initial = _as_initial(row)
            if row.llfc and not row.tariff:
                tariffs[BY_LLFC] = f"Whichever LLFC {row.llfc} is on each year"
            elif own := tariff_name(row.supply):
                tariffs[own] = own
        groups: list[Any] = [("In everyday words", CHOICES), ("By tariff", list(tariffs.items()))]
        set_choices(self, "tariff", [("", "Choose one"), *groups])

    def clean_mpan(self) -> str:
        with as_field_error():
            core, self.typed_llfc = parse_mpan(self.cleaned_data["mpan"])
        return core

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first_day"), self.cleaned_data.get("last_day")
        if first and last and last < first:
            self.add_error("last_day", "The last day cannot be before the first.")

    @property
    def supply(self) -> Supply:
        data = self.cleaned_data
        choice, row = data["tariff"], self.row
        use = Use(choice) if choice in dict(CHOICES) else None
        tariff = find_tariff(use.tariff if use else choice) or NamedTariff("")
        kept_llfc = row.llfc if row and choice == self.initial["tariff"] else ""
        was_energised = True if row and row.is_energised else None
        return Supply(
            mpan=data["mpan"],
            period=period_of(data["first_day"], data["last_day"]),
            tariff=tariff.name,
            llfc=self.typed_llfc or kept_llfc,
            capacity_kva=data["capacity_kva"],
            site=one_line(data["site"]),
            is_storage=tariff.is_storage,
            is_energised=False if data["is_de_energised"] else was_energised,
            label=one_line(data["label"]),
            use=use.value if use else "",
        )


def _as_initial(row: ListedSupply) -> dict[str, Any]:
    initial = model_to_dict(row, ["mpan", "label", "first_day", "last_day", "site"])
    is_in_words = row.use and Use(row.use).tariff == row.tariff
    named = row.use if is_in_words else tariff_name(row.supply)
    return initial | {
        "tariff": named or (BY_LLFC if row.llfc else Use.UNKNOWN.value),
        "is_de_energised": row.is_energised is False,
        "capacity_kva": "" if row.capacity_kva is None else f"{row.capacity_kva.normalize():f}",
    }

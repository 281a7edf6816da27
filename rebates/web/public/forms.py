"""The estimate's questions."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.text import slugify

from portal.areas import AREAS, area_choices
from portal.forms import as_field_error, refusals_on
from rebates.networks.models import Network
from rebates.networks.mpans import parse_mpan
from rebates.web.operator.forms.networks import UNSURE, BoundaryForm, WiresForm, radios
from rebates.web.public.estimating import MAX_CUSTOMERS, values_for
from tariffs.method.catalogue import DOMESTIC, TARIFFS, Boundary
from tariffs.method.periods import year_of
from tariffs.method.rates import Usage
from tariffs.method.values import YearValues

YES, NO, SOME = "yes", "no", "some"
BOUNDARY_HINTS = BoundaryForm.base_fields["boundary"].widget.hints
HOMES = DOMESTIC
SMALL = "Non-Domestic Aggregated"
BUSINESS_SIZES = ("Very small", "Small", "Medium", "Larger")
LARGE = {
    "LV Site Specific": "Low voltage",
    "LV Sub Site Specific": "At a substation",
    "HV Site Specific": "High voltage",
}


class MeterForm(forms.Form):
    """Asks whether there is a main meter. Only a plain no earns a rebate."""

    meter = radios(
        "How is the electricity metered?",
        "Select how the electricity is metered.",
        (
            NO,
            "Every customer has their own meter and supplier",
            "There is no main meter for the whole site. This is usual for flats.",
        ),
        (
            YES,
            "There is a main meter for the whole site",
            "It measures all the electricity that comes in.",
        ),
        (SOME, "There is no main meter, but some customers have no supplier of their own", ""),
    )


class SuppliersForm(forms.Form):
    suppliers = radios(
        "Does each customer choose their own electricity supplier?",
        "Select whether each customer chooses their own supplier.",
        (YES, "Yes, all of them", "Each has its own meter, supply number (MPAN) and supplier."),
        (SOME, "Only some of them", ""),
        (NO, "No, none of them", "The landlord buys the electricity and passes it on."),
    )


class SharingForm(forms.Form):
    sharing = radios(
        "How are the main meter's readings divided between suppliers?",
        "Select how the readings are divided, or that you do not know.",
        (
            Network.Arrangement.DIFFERENCE,
            "Some customers' use is taken off, and the landlord pays for the rest",
            "This is called Difference Metering.",
        ),
        (
            Network.Arrangement.SHARED,
            "They are shared out between the suppliers",
            "This is called Shared Metering.",
        ),
        (UNSURE, "I do not know", ""),
    )


class NetworkForm(BoundaryForm, MeterForm, WiresForm):
    """What decides whether a network earns a rebate."""


class AreaForm(forms.Form):
    mpan = forms.CharField(
        label="Any one supply number (MPAN) on your network",
        help_text="It is on an electricity bill. It tells us the area, and we do not keep it.",
        required=False,
        max_length=60,
        widget=forms.TextInput({"autocomplete": "off", "spellcheck": "false"}),
    )
    area = forms.TypedChoiceField(
        label="Or choose the area",
        choices=[("", "Choose an area"), *sorted(area_choices(), key=lambda choice: choice[1])],
        coerce=int,
        empty_value=None,
        required=False,
    )

    def clean_mpan(self) -> int | None:
        """Return the MPAN's area, which is all that is wanted of it."""
        if not self.cleaned_data["mpan"]:
            return None
        with as_field_error():
            area = parse_mpan(self.cleaned_data["mpan"]).area
        if area not in AREAS:
            raise forms.ValidationError(
                f"An MPAN that starts with {area:02} is not on one of the 14 regional networks. "
                "It may be an independent distributor's, so ask the one named on the bill."
            )
        return area

    def clean(self) -> dict[str, Any] | None:
        if not (self.has_error("mpan") or self.has_error("area")):
            self._settle_area(self.cleaned_data.pop("mpan"), self.cleaned_data["area"])
        return super().clean()

    def _settle_area(self, mpans_area: int | None, chosen: int | None) -> None:
        area = self.cleaned_data["area"] = mpans_area or chosen
        if not area:
            self.add_error("mpan", "Enter an MPAN, or choose the area.")
        elif chosen not in (None, area):
            message = f"This MPAN is in {AREAS[area]}. Choose that area, or delete the MPAN."
            self.add_error("mpan", message)
        else:
            with refusals_on(self, "mpan" if mpans_area else "area"):
                values_for(area, year_of(timezone.localdate()))


class CustomersForm(forms.Form):
    """A count for each kind of customer that the boundary can host. `values` give typical sizes."""

    def __init__(
        self, *args: Any, values: YearValues | None, boundary: Boundary, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.tariffs = {}
        for tariff, label in CUSTOMER_KINDS.items():
            if boundary.can_host(TARIFFS[tariff]):
                self.tariffs[slugify(tariff)] = tariff
                hint = _typical(tariff, values.average_customer(tariff) if values else None)
                self.fields[slugify(tariff)] = _count_field(label, hint)

    @property
    def homes(self) -> forms.BoundField:
        return self[slugify(HOMES)]

    @property
    def businesses(self) -> list[forms.BoundField]:
        return [self[name] for name, tariff in self.tariffs.items() if tariff.startswith(SMALL)]

    @property
    def large(self) -> list[forms.BoundField]:
        return [self[n] for n, tariff in self.tariffs.items() if TARIFFS[tariff].is_site_specific]

    @property
    def has_businesses(self) -> bool:
        return any(field.value() for field in self.businesses)

    @property
    def has_large(self) -> bool:
        return any(field.value() for field in self.large)

    @property
    def customers(self) -> dict[str, int]:
        counts = {tariff: self.cleaned_data.get(name) for name, tariff in self.tariffs.items()}
        return {tariff: count for tariff, count in counts.items() if count}

    def clean(self) -> dict[str, Any] | None:
        if not (self.customers or any(map(self.has_error, self.tariffs))):
            self.add_error(self.homes.name, "Enter the number of at least one kind of customer.")
        self.cleaned_data["customers"] = self.customers
        return super().clean()


class AreaAndCustomersForm(CustomersForm, AreaForm):
    """What decides how much the rebate is."""


def _customer_kinds() -> Iterator[tuple[str, str]]:
    yield HOMES, "Homes"
    for band, size in enumerate(BUSINESS_SIZES, 1):
        yield f"{SMALL} Band {band}", f"{size} businesses"
    for family, connection in LARGE.items():
        for band in range(1, 5):
            yield f"{family} Band {band}", f"{connection}, band {band}"


CUSTOMER_KINDS = dict(_customer_kinds())


def _count_field(label: str, hint: str) -> forms.IntegerField:
    message = f"{label}: enter a whole number from 0 to {MAX_CUSTOMERS:,}."
    return forms.IntegerField(
        label=label,
        help_text=hint,
        required=False,
        min_value=0,
        max_value=MAX_CUSTOMERS,
        widget=forms.TextInput({"inputmode": "numeric", "class": "input--short"}),
        error_messages=dict.fromkeys(("invalid", "min_value", "max_value"), message),
    )


def _typical(tariff: str, average: Usage | None) -> str:
    if tariff == HOMES:
        return "Flats and houses, each with its own meter."
    if average is None:
        return ""
    if TARIFFS[tariff].is_site_specific:
        return f"Capacity of about {_roughly(average.kva_days / average.days)} kVA."
    return f"About {_roughly(average.kwh)} kWh a year."


def _roughly(number: Decimal) -> str:
    """Round to two significant figures."""
    return f"{round(number, 1 - number.adjusted()):,f}"

"""Forms for what is recorded: storage facilities, elections and schedules."""

from typing import Any

from django import forms

from portal.forms import DateField, Radios
from rebates.alternatives.elections import Condition
from rebates.alternatives.models import StorageFacility
from rebates.networks.models import Network
from tariffs.method.alternatives.ldno import DISCOUNT_CATEGORIES, NOT_IN_SCOTLAND


def _needs(message: str) -> dict[str, str]:
    return {"required": message}


def category_field(network: Network, *, required: bool = True) -> forms.ChoiceField:
    choices = [
        (category, f"{category} (discount category {name})")
        for name, categories in DISCOUNT_CATEGORIES.items()
        if not (network.is_scottish and name in NOT_IN_SCOTLAND)
        for category in categories
    ]
    return forms.ChoiceField(
        label="Boundary category (24.8)",
        choices=[("", "None chosen"), *sorted(choices)],
        required=required,
        error_messages=_needs("Choose the boundary category."),
    )


class FacilityForm(forms.Form):
    name = forms.CharField(max_length=160, error_messages=_needs("Enter the facility's name."))
    registration = forms.ChoiceField(
        label="Where is it registered?",
        choices=StorageFacility.Registration.choices,
        initial=StorageFacility.Registration.MPAS,
        widget=Radios({"MPAS": "Its supplier certifies it.", "CMRS": "The customer certifies it."}),
        error_messages=_needs("Say where it is registered."),
    )
    import_id = forms.CharField(
        label="Import MPAN or MSID", max_length=40, error_messages=_needs("Enter the import's.")
    )
    export_id = forms.CharField(
        label="Export MPAN or MSID", max_length=40, error_messages=_needs("Enter the export's.")
    )
    has_ct_metering = forms.BooleanField(
        label="All its meters are current transformer (CT) meters", required=False
    )
    measures_only_storage = forms.BooleanField(
        label="They measure only storage, and no other activity or source", required=False
    )


class CertificateForm(forms.Form):
    certified_by = forms.CharField(
        label="Company that gave it",
        max_length=160,
        error_messages=_needs("Enter the company that gave the certificate."),
    )
    upload = forms.FileField(
        label="Certificate",
        help_text="A PDF, picture or Office file, up to 25 MB.",
        error_messages=_needs("Choose the certificate's file."),
    )


class ElectionForm(forms.Form):
    notified_date = DateField(
        label="When did the operator tell us?", error_messages=_needs("Enter the day it told us.")
    )
    first_day = DateField(
        label="First day as an LDNO", error_messages=_needs("Enter the first day.")
    )
    conditions = forms.MultipleChoiceField(
        label="Confirm each condition",
        choices=Condition.choices,
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    def __init__(self, data: Any, network: Network) -> None:
        super().__init__(data)
        if network.boundary == Network.Boundary.EHV:
            self.fields["boundary_category"] = category_field(network)


class EndElectionForm(forms.Form):
    last_day = DateField(label="Last day as an LDNO", error_messages=_needs("Enter the last day."))


class RemoveElectionForm(forms.Form):
    reason = forms.CharField(
        label="Why is it wrong?",
        help_text="The operator can read this in the network's history.",
        max_length=300,
        error_messages=_needs("Say why the election is being removed."),
    )


class ScheduleForm(forms.Form):
    upload = forms.FileField(
        label="Schedule of charges",
        help_text="The workbook as it was published. It replaces any for the same area and year.",
        error_messages=_needs("Choose the workbook."),
    )

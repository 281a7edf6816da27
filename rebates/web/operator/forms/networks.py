"""The questions about a network, one topic a form, and its evidence."""

from typing import Any

from django import forms
from django.conf import settings
from django.db.models import QuerySet

from portal.areas import area_choices
from portal.forms import Radios, set_choices
from rebates.networks.models import Evidence, Network
from rebates.networks.models.networks import describe_before
from rebates.operators.models import Operator
from rebates.web.operator.forms.fields import AddressForm, DocumentsField, PastDate, Text
from tariffs.method.periods import ONE_DAY

Arrangement, Boundary, Ending = Network.Arrangement, Network.Boundary, Network.Ending
WiresOwner, Capacity = Network.WiresOwner, Network.ClaimantCapacity
UNSURE = "unsure"
BEFORE_THE_SCHEME, ON_A_DATE = "before", "date"


def radios(
    label: str, missing: str, *choices: tuple[str, str, str], **kwargs: Any
) -> forms.ChoiceField:
    """Make a question whose choices are each a value, a label and a hint."""
    return forms.ChoiceField(
        label=label,
        choices=[(value, text) for value, text, _ in choices],
        widget=Radios(hints={value: hint for value, _, hint in choices}),
        error_messages={"required": missing, "invalid_choice": missing},
        **kwargs,
    )


class WhichOperatorForm(forms.Form):
    operator = forms.TypedChoiceField(
        label="Organisation",
        help_text="We pay the rebate to this organisation.",
        coerce=int,
        widget=Radios,
        error_messages={"required": "Select the organisation that runs the network."},
    )

    def __init__(self, *args: Any, operators: QuerySet[Operator], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_choices(self, "operator", operators.values_list("pk", "name"))


class SiteForm(AddressForm):
    field_order = ["name"]

    name = Text(
        "Name of the site",
        if_blank="Enter a name for the site.",
        help_text="What you call it, such as Harbour Court or North Dock.",
        max_length=160,
    )


class AreaForm(forms.Form):
    area = forms.TypedChoiceField(
        label="Licence area",
        help_text="The number in brackets is the first 2 digits of any MPAN on the site.",
        choices=area_choices,
        coerce=int,
        widget=Radios,
        error_messages={"required": "Select the licence area."},
    )


class WiresForm(forms.Form):
    wires_owner = radios(
        "Who owns the wires that run to each customer's meter?",
        "Select who owns the wires, or that you are not sure.",
        (
            WiresOwner.OPERATOR,
            "The organisation that is claiming",
            "Such as the freeholder, landlord or residents' company.",
        ),
        (
            WiresOwner.ANOTHER,
            "Another private owner",
            "For example, the freeholder owns them and your organisation runs them.",
        ),
        (
            WiresOwner.DISTRIBUTOR,
            "An electricity distributor",
            "We, or another licensed network company, repair them all the way to each meter.",
        ),
        (WiresOwner.UNSURE, "I am not sure", "We will check our records."),
        help_text="In a block of flats, these run from the intake room to each flat's meter.",
    )


class CapacityForm(forms.Form):
    claimant_capacity = radios(
        "In what capacity are you claiming?",
        "Select the capacity in which you are claiming.",
        (Capacity.OWNER, "I own the site", ""),
        (Capacity.OFFICER, "I am a director or employee of the organisation", ""),
        (Capacity.AGENT, "I am its managing agent", ""),
        (Capacity.OTHER, "I am an adviser or other representative", ""),
    )


class ArrangementForm(forms.Form):
    arrangement = radios(
        "How is the electricity metered?",
        "Select how the electricity is metered.",
        (
            Arrangement.FULLY_SETTLED,
            "Every customer has their own meter and supplier",
            "There is no main meter for the whole site. This is usual for flats, and is called "
            "Fully Settled.",
        ),
        (
            Arrangement.DIFFERENCE,
            "There is a main meter, and the landlord pays its bill",
            "If a customer has their own supplier, their use is taken off. This is called "
            "Difference Metering.",
        ),
        (
            Arrangement.SHARED,
            "There is a main meter, which several suppliers share",
            "Its readings are shared out between them. This is called Shared Metering.",
        ),
    )


class BoundaryForm(forms.Form):
    """Asks for the boundary. Whoever is unsure gets the one that earns least, for now."""

    boundary = radios(
        "Where does your network meet ours?",
        "Select where your network meets ours, or that you are not sure.",
        (
            Boundary.LV,
            Boundary.LV.label,
            "Our 230 or 400 volt cable comes in from the street. This is usual for flats.",
        ),
        (
            Boundary.LVS,
            Boundary.LVS.label,
            "Your cables start at our substation, on or beside the site. We own the transformer.",
        ),
        (
            Boundary.HV,
            Boundary.HV.label,
            "You own the transformer, and take power at 1,000 volts or more, usually 11,000.",
        ),
        (
            Boundary.EHV,
            Boundary.EHV.label,
            "You take power at 22,000 volts or more, or directly from a substation fed at that "
            "voltage.",
        ),
        (UNSURE, "I am not sure", "We will settle it from our records before we pay."),
        help_text="This is the boundary. It changes the rebate a great deal, so do not guess.",
        template_name="common/help/_boundary_field.html",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.initial.get("is_boundary_unsure"):
            self.initial = {**self.initial, "boundary": UNSURE}

    def clean(self) -> dict[str, Any] | None:
        if boundary := self.cleaned_data.get("boundary"):
            self.cleaned_data["is_boundary_unsure"] = boundary == UNSURE
            self.cleaned_data["boundary"] = Boundary.LV.value if boundary == UNSURE else boundary
        return super().clean()


class FullySettledForm(forms.Form):
    """Asks since when, but for no date before the scheme, as such days earn nothing."""

    since = forms.ChoiceField(
        label="Since when has every customer had their own meter and supplier?",
        help_text="Usually since the site was built. If your organisation took it over later, "
        "answer for the day on which it did.",
        required=False,
        widget=Radios(reveals=ON_A_DATE),
    )
    fully_settled_from = PastDate(
        label="Fully Settled since", help_text="For example, 1 6 2023.", required=False
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        before = describe_before(settings.SCHEME_START)
        set_choices(self, "since", [(BEFORE_THE_SCHEME, before), (ON_A_DATE, "From a later date")])
        if self.initial.get("is_fully_settled_from_approximate"):
            self.initial = {**self.initial, "since": BEFORE_THE_SCHEME, "fully_settled_from": None}
        elif self.initial.get("fully_settled_from"):
            self.initial = {**self.initial, "since": ON_A_DATE}

    def clean(self) -> dict[str, Any] | None:
        since = self.cleaned_data.pop("since", "")
        self.cleaned_data["is_fully_settled_from_approximate"] = since == BEFORE_THE_SCHEME
        if since == BEFORE_THE_SCHEME:
            self.errors.pop("fully_settled_from", None)  # Its boxes are out of sight.
            self.cleaned_data["fully_settled_from"] = settings.SCHEME_START - ONE_DAY
        elif not (self.has_error("fully_settled_from") or self.cleaned_data["fully_settled_from"]):
            self.add_error(
                "fully_settled_from" if since == ON_A_DATE else "since",
                "Say since when every customer has had their own meter and supplier.",
            )
        return super().clean()


class EndingForm(forms.Form):
    ending = forms.TypedChoiceField(
        label="What happened?",
        choices=[(ending.value, ending.label) for ending in Ending if ending != Ending.TRANSFERRED],
        coerce=Ending,
        error_messages={"required": "Select what happened to the network."},
        widget=Radios(
            {
                Ending.NOT_FULLY_SETTLED: "For example, a meter was fitted at the boundary, or a "
                "customer no longer has their own supplier.",
                Ending.CLOSED: "It no longer supplies anyone.",
            }
        ),
    )
    last_day = PastDate(
        label="Last day on which it ran as Fully Settled",
        help_text="This day still earns a rebate. For example, 30 9 2025.",
        error_messages={"required": "Enter the network's last day."},
    )


class EvidenceForm(forms.Form):
    """Takes documents. The page does not ask what each is, but a program may say."""

    upload = DocumentsField("Choose or drop files")
    kind = forms.TypedChoiceField(
        choices=Evidence.Kind.choices,
        required=False,
        empty_value=Evidence.Kind.UNSORTED,
        widget=forms.HiddenInput,
    )

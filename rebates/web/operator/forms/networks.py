"""The questions about a network, one topic a form, and its evidence."""

from typing import Any

from django import forms
from django.db.models import QuerySet

from portal.areas import area_choices
from portal.forms import Radios, set_choices
from rebates.networks.models import Evidence, Network
from rebates.operators.models import Operator
from rebates.web.operator.forms.fields import (
    PastDate,
    Text,
    document_field,
    postcode_field,
    tidy_lines,
)

Arrangement, Boundary, Ending = Network.Arrangement, Network.Boundary, Network.Ending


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


class SiteForm(forms.Form):
    name = Text(
        "Name of the site",
        if_blank="Enter a name for the site.",
        help_text="What you call it, such as Harbour Court or North Dock.",
        max_length=160,
    )
    address = Text(
        "Site address",
        if_blank="Enter the site's address.",
        tidy=tidy_lines,
        rows=3,
        max_length=400,
        attrs={"class": "input--address"},
    )
    postcode = postcode_field()


class AreaForm(forms.Form):
    area = forms.TypedChoiceField(
        label="Licence area",
        help_text="The number in brackets is the first 2 digits of any MPAN on the site.",
        choices=area_choices,
        coerce=int,
        widget=Radios,
        error_messages={"required": "Select the licence area."},
    )


class ArrangementForm(forms.Form):
    arrangement = forms.ChoiceField(
        label="Metering arrangement",
        choices=Arrangement.choices,
        error_messages={"required": "Select how the network is metered."},
        widget=Radios(
            {
                Arrangement.FULLY_SETTLED: "There is no meter where the network meets the grid. "
                "Every customer has their own meter and their own supplier.",
                Arrangement.DIFFERENCE: "There is a meter where the network meets the grid. "
                "What some customers use is taken off its readings.",
                Arrangement.SHARED: "There is a meter where the network meets the grid. "
                "Its readings are shared out between suppliers.",
            }
        ),
    )


class BoundaryForm(forms.Form):
    boundary = forms.ChoiceField(
        label="Boundary",
        help_text="This is where our equipment ends and yours begins.",
        choices=Boundary.choices,
        error_messages={"required": "Select where the network meets the grid."},
        widget=Radios(
            {
                Boundary.LV: "Our 230 or 400 volt cable comes in from the street. "
                "This is usual for a block of flats.",
                Boundary.LVS: "Your cables start at our substation, which is on or beside the "
                "site. We own the transformer.",
                Boundary.HV: "You take power at 1,000 volts or more, usually 11,000, "
                "and own the transformer.",
                Boundary.EHV: "You take power at 22,000 volts or more, or directly from a "
                "substation fed at that voltage.",
            }
        ),
    )


class FullySettledForm(forms.Form):
    fully_settled_from = PastDate(
        label="Fully Settled since",
        help_text="For example, 1 6 2019.",
        error_messages={"required": "Enter the date since which it has been Fully Settled."},
    )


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
    kind = forms.ChoiceField(
        label="What is the document?",
        choices=Evidence.Kind.choices,
        error_messages={"required": "Select what the document is."},
        widget=Radios(
            {
                Evidence.Kind.DIAGRAM: "A drawing of the cables, switches and meters.",
                Evidence.Kind.CONNECTION_AGREEMENT: "The site's agreement with us.",
                Evidence.Kind.NO_BOUNDARY_METER: "Such as a photograph of where our cable ends.",
            }
        ),
    )
    upload = document_field("File")

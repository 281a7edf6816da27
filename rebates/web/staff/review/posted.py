"""The form for a claim that came by post or email."""

from typing import Any

from django import forms

from portal.areas import AREAS
from portal.forms import set_choices
from portal.models import Role, User
from rebates.networks.models import Network
from rebates.operators.validation import clean_company_number, clean_postcode
from rebates.review.posted_claims import Claimant, Site
from rebates.web.operator.forms.fields import (
    PastDate,
    Text,
    document_field,
    email_field,
    tidy_lines,
)
from rebates.web.staff.review.forms import RequestDateForm

NOT_SAID = "unsure"
BOUNDARIES = [(each.value, each.label) for each in Network.Boundary if each != Network.Boundary.EHV]


def _address(whose: str) -> Text:
    blank = f"Enter the {whose.lower()} address."
    return Text(f"{whose} address", if_blank=blank, tidy=tidy_lines, rows=3, max_length=400)


def _postcode(whose: str) -> Text:
    blank = f"Enter the {whose.lower()} postcode."
    short = {"class": "input--short"}
    return Text(f"{whose} postcode", if_blank=blank, tidy=clean_postcode, attrs=short)


class PostedClaimForm(RequestDateForm):
    letter = document_field("Their letter or email")
    name = Text("Organisation's name", if_blank="Enter the organisation's name.", max_length=160)
    company_number = Text(
        "Company number", tidy=clean_company_number, attrs={"class": "input--short"}
    )
    address = _address("Organisation's")
    postcode = _postcode("Organisation's")
    contact_name = Text("Contact's name", if_blank="Enter the contact's name.", max_length=100)
    contact_email = email_field(
        "Contact's email address (optional)",
        help_text="We invite them to take the claim over. You can add it later.",
    )
    contact_email.required = False
    site_name = Text("Site's name", if_blank="Enter the site's name.", max_length=160)
    site_address = _address("Site's")
    site_postcode = _postcode("Site's")
    area = forms.TypedChoiceField(
        label="Licence area", coerce=int, error_messages={"required": "Choose the licence area."}
    )
    boundary = forms.ChoiceField(
        choices=[*BOUNDARIES, (NOT_SAID, "They do not say")],
        widget=forms.RadioSelect,
        error_messages={"required": "Choose the boundary."},
    )
    fully_settled_from = PastDate(
        label="Fully Settled since",
        help_text="The operator can correct this, and the boundary, before it sends the claim.",
        error_messages={"required": "Enter the day on which it became Fully Settled."},
    )

    def __init__(self, *data: Any, reviewer: User) -> None:
        super().__init__(*data)
        areas = [(area, str(AREAS[area])) for area in sorted(reviewer.areas_for(Role.REVIEWER))]
        set_choices(self, "area", areas if len(areas) == 1 else [("", "Choose"), *areas])

    def claimant(self) -> Claimant:
        names = "name", "address", "postcode", "contact_name", "contact_email", "company_number"
        return Claimant(**{name: self.cleaned_data[name] for name in names})

    def site(self) -> Site:
        answers = self.cleaned_data
        return Site(
            name=answers["site_name"],
            address=answers["site_address"],
            postcode=answers["site_postcode"],
            area=answers["area"],
            fully_settled_from=answers["fully_settled_from"],
            boundary="" if answers["boundary"] == NOT_SAID else answers["boundary"],
        )

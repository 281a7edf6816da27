"""One form for a member of staff, with a grid of roles by licence area."""

from typing import Any

from allauth.account.adapter import get_adapter
from django import forms
from django.conf import settings
from django.forms.boundfield import BoundWidget

from portal.areas import AREAS, area_choices
from portal.models import Role, User
from portal.second_person import WAITING_PERIOD
from portal.staff import roles_of

EVERY_AREA = "all"
DUTIES = {
    Role.REVIEWER: "Reviews and approves claims, and uploads the DNO's own extracts.",
    Role.CHARGING: "Uploads and publishes each charging year's values.",
    Role.FINANCE: "Verifies bank details, and prepares or authorises payment runs.",
    Role.AUDITOR: "Reads everything, including the audit log, and changes nothing.",
}


class StaffForm(forms.Form):
    """Invites someone or, given a `person`, changes them."""

    email = forms.EmailField(
        label="Work email address",
        max_length=254,
        error_messages={"required": "Enter their email address."},
    )
    name = forms.CharField(max_length=100, error_messages={"required": "Enter their name."})
    is_active = forms.BooleanField(
        label="Can sign in", required=False, help_text="Untick this when someone leaves."
    )
    is_superuser = forms.BooleanField(label="Administrator", required=False)

    def __init__(self, data: Any, person: User | None = None) -> None:
        super().__init__(data)
        del self.fields["email" if person else "is_active"]
        self.fields["is_superuser"].help_text = (
            "Manages accounts and jobs, and reads everything. Reviewing, charging and finance "
            "each need the role, from another administrator."
            if settings.STRICT_CONTROLS
            else "Manages accounts and jobs, and holds every role in every licence area."
        )
        self.waiting_days = WAITING_PERIOD.days if settings.STRICT_CONTROLS else 0
        self.details = [self[name] for name in self.fields]
        for role in Role:
            self.fields[role] = forms.MultipleChoiceField(
                choices=[(EVERY_AREA, "Every area"), *area_choices()],
                help_text=DUTIES[role],
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )
        if person:
            self.initial = {field.name: getattr(person, field.name) for field in self.details} | {
                role.value: [EVERY_AREA] if set(areas) == set(AREAS) else areas
                for role, areas in roles_of(person).items()
            }

    def role_fields(self) -> list[forms.BoundField]:
        return [self[role] for role in Role]

    def area_rows(self) -> list[list[tuple[str, BoundWidget]]]:
        columns = [[(role.label, box) for box in self[role].subwidgets] for role in Role]
        return [list(row) for row in zip(*columns, strict=True)]

    def clean_email(self) -> str:
        return str(get_adapter().clean_email(self.cleaned_data["email"]))

    def clean_name(self) -> str:
        """Refuse an address, which could pass for the real one that is shown beside the name."""
        if "@" in (name := str(self.cleaned_data["name"])):
            raise forms.ValidationError("Enter their name without an email address.")
        return name

    def clean(self) -> dict[str, Any]:
        ticked = {role: self.cleaned_data.pop(role, []) for role in Role}
        roles = {
            role: set(AREAS) if EVERY_AREA in areas else set(map(int, areas))
            for role, areas in ticked.items()
        }
        return self.cleaned_data | {"roles": roles}

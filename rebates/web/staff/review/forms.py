"""What reviewers type and tick. The services check the rules."""

from typing import Any

from django import forms
from django.db.models import Q
from django.utils import timezone

from portal.models import Role, User
from rebates.claims.models import Claim, Declaration
from tariffs.lookup import years_begun
from tariffs.method.periods import year_of

LARGEST_ID = 2**63 - 1


def _words(label: str, missing: str, help_text: str) -> forms.CharField:
    return forms.CharField(
        label=label,
        help_text=help_text,
        max_length=5000,
        widget=forms.Textarea({"rows": 4}),
        error_messages={"required": missing},
    )


class IdsField(forms.Field):
    """The ids of the calculations that a page showed. They may have been replaced since."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[int]:
        one = forms.IntegerField(min_value=1, max_value=LARGEST_ID)
        try:
            return [one.clean(each) for each in value or ()]
        except forms.ValidationError:
            raise forms.ValidationError("Reload the page, then try again.") from None


class StepForm(forms.Form):
    """One of the review screen's forms."""

    def __init__(self, *data: Any, claim: Claim, reviewer: User) -> None:
        super().__init__(*data)
        self.fit(claim, reviewer)

    def fit(self, claim: Claim, reviewer: User) -> None:
        """Set any choices that depend on the claim."""


class ApproveForm(StepForm):
    UNCHECKED = "Tick each part of the definition when you have checked it."

    checked = forms.MultipleChoiceField(
        label="The evidence shows that the network is Fully Settled",
        choices=Declaration.choices,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": UNCHECKED},
    )
    seen = IdsField(required=False)

    def clean_checked(self) -> list[str]:
        checked: list[str] = self.cleaned_data["checked"]
        if set(checked) != set(Declaration.values):
            raise forms.ValidationError(self.UNCHECKED)
        return checked


class QueryForm(StepForm):
    question = _words(
        "What do you need?",
        "Say what you need from the operator.",
        "The operator sees these words. The claim keeps its request date.",
    )


class RejectForm(StepForm):
    reason = _words(
        "Why are you rejecting it?",
        "Give the reason for rejecting the claim.",
        "The operator sees these words. You cannot undo this, and a new claim gets a new date.",
    )


class MessageForm(StepForm):
    text = _words("Message to the operator", "Write your message.", "We email it to all its users.")
    attachment = forms.FileField(
        label="Attachment (optional)",
        help_text="A PDF, picture or Office file of up to 25 MB.",
        required=False,
    )


class SetAsideForm(StepForm):
    last_seen = forms.IntegerField(min_value=1, max_value=LARGEST_ID)


class AssignForm(StepForm):
    assignee = forms.ModelChoiceField(
        User.objects.none(),
        label="Assigned to",
        empty_label="Nobody",
        required=False,
        error_messages={"invalid_choice": "Choose a reviewer for this licence area."},
    )

    def fit(self, claim: Claim, reviewer: User) -> None:
        # An administrator holds every role without a grant, so may not be among the first.
        in_area = Q(pk__in=User.objects.with_role(Role.REVIEWER, claim.area))
        people = User.objects.filter(in_area | Q(pk__in=[reviewer.pk, claim.assigned_to_id]))
        field: Any = self.fields["assignee"]
        field.queryset = people.order_by("name", "email")
        field.initial = claim.assigned_to_id


class FrequencyForm(forms.Form):
    frequency = forms.TypedChoiceField(
        label="How often have you agreed to pay?",
        choices=Claim.Frequency.choices,
        coerce=lambda months: Claim.Frequency(int(months)),
        widget=forms.RadioSelect,
        error_messages={"required": "Choose how often to pay."},
    )


class ApproveYearsForm(forms.Form):
    seen = IdsField(error_messages={"required": "Tick at least one year to approve."})


class AnnualRunForm(forms.Form):
    year = forms.TypedChoiceField(
        label="Charging year",
        choices=years_begun,
        coerce=int,
        initial=lambda: year_of(timezone.localdate()) - 1,
        widget=forms.Select({"class": "input--short"}),
    )

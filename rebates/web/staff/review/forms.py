"""What reviewers type and tick. The services check the rules."""

from typing import Any

from django import forms
from django.db.models import Q
from django.utils import timezone
from django.utils.safestring import SafeString

from portal.models import Role, User
from rebates.claims.models import Claim, Declaration
from rebates.web.operator.forms.fields import PastDate, email_field
from tariffs.lookup import years_begun
from tariffs.method.periods import year_of

LARGEST_ID = 2**63 - 1


def words_field(
    label: str, missing: str = "", help_text: str = "", max_length: int = 2000
) -> forms.CharField:
    """Make a box for a few sentences. It is optional unless there is a message for it `missing`."""
    return forms.CharField(
        label=label,
        help_text=help_text,
        required=bool(missing),
        max_length=max_length,
        widget=forms.Textarea({"rows": 4}),
        error_messages={"required": missing},
    )


def reason_to_approve() -> forms.CharField:
    return words_field("Why should it be approved?", help_text="The second person reads this.")


class IdsField(forms.Field):
    """The ids that a page showed. They are not looked up, as the rows may have changed since."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[int]:
        one = forms.IntegerField(min_value=1, max_value=LARGEST_ID)
        try:
            return [one.clean(each) for each in value or ()]
        except forms.ValidationError:
            raise forms.ValidationError("Reload the page, then try again.") from None


class BlankOnce(forms.BoundField):
    """Draws a blank field once for each process, as the review screen has six on every claim."""

    drawn: dict[tuple[type[forms.BaseForm], str], SafeString] = {}

    def as_field_group(self) -> SafeString:
        if self.form.is_bound:
            return super().as_field_group()
        key = type(self.form), self.name
        if key not in self.drawn:
            self.drawn[key] = super().as_field_group()
        return self.drawn[key]


class StepForm(forms.Form):
    """One of the review screen's forms."""

    def __init__(self, *data: Any, claim: Claim, reviewer: User) -> None:
        super().__init__(*data)
        self.fit(claim, reviewer)

    def fit(self, claim: Claim, reviewer: User) -> None:
        """Set any choices that depend on the claim."""


class FixedForm(StepForm):
    """One that is the same on every claim, and so has no `fit`."""

    bound_field_class = BlankOnce


class ApproveForm(FixedForm):
    UNCHECKED = "Tick each part of the definition when you have checked it."

    checked = forms.MultipleChoiceField(
        label="The evidence shows that the network is Fully Settled",
        choices=Declaration.choices,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": UNCHECKED},
    )
    seen = IdsField(required=False)
    seen_list = forms.CharField(required=False, empty_value=None)
    reason = reason_to_approve()

    def clean_checked(self) -> list[str]:
        checked: list[str] = self.cleaned_data["checked"]
        if set(checked) != set(Declaration.values):
            raise forms.ValidationError(self.UNCHECKED)
        return checked


class QueryForm(FixedForm):
    question = words_field(
        "What do you need?",
        "Say what you need from the operator.",
        "The operator sees these words. The claim keeps its request date.",
        max_length=5000,
    )


class RejectForm(FixedForm):
    reason = words_field(
        "Why are you rejecting it?",
        "Give the reason for rejecting the claim.",
        "The operator sees these words. It can appeal, and a reviewer can reopen the claim.",
        max_length=5000,
    )


class MessageForm(FixedForm):
    text = words_field(
        "Message to the operator",
        "Write your message.",
        "We email it to all its users.",
        max_length=5000,
    )
    attachment = forms.FileField(
        label="Attachment (optional)",
        help_text="A PDF, picture, email, drawing or Office file of up to 25 MB.",
        required=False,
    )


class NoteForm(FixedForm):
    note = words_field(
        "Note", "Write the note.", "Reviewers and auditors see it. The operator does not."
    )


class AcceptForm(StepForm):
    seen_list = forms.CharField(error_messages={"required": "Reload the page, then try again."})


class InviteForm(StepForm):
    email = email_field("Email address to invite")

    def fit(self, claim: Claim, reviewer: User) -> None:
        self.fields["email"].initial = claim.network.operator.contact_email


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
        field.queryset = people.only("name", "email").order_by("name", "email")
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


class ApproveYearForm(ApproveYearsForm):
    reason = reason_to_approve()


class ApproveAllForm(forms.Form):
    latest = forms.IntegerField(
        max_value=LARGEST_ID,
        widget=forms.HiddenInput,
        error_messages={"required": "No year was waiting when you opened this page."},
    )


class ReasonForm(forms.Form):
    reason = words_field("Reason", "Give your reason.")

    def __init__(self, data: Any, *, prompt: str, is_read_by_operator: bool) -> None:
        super().__init__(data)
        field = self.fields["reason"]
        field.label = prompt
        field.help_text = (
            "The operator sees these words." if is_read_by_operator else "Only staff see this."
        )


class RequestDateForm(forms.Form):
    request_date = PastDate(
        label="Day on which we first received the request",
        help_text="For example, 27 3 2026",
        error_messages={"required": "Enter the day on which we received it."},
    )


class SecondPersonForm(forms.Form):
    AGREE, DECLINE = "agree", "decline"

    decision = forms.ChoiceField(
        choices=[(AGREE, "Agree"), (DECLINE, "Decline")],
        error_messages={"required": "Choose whether to agree."},
    )
    answer = words_field("Why should it not be done?", help_text="Only staff see this.")

    def clean_answer(self) -> str:
        answer: str = self.cleaned_data["answer"]
        if not answer and self.cleaned_data.get("decision") == self.DECLINE:
            raise forms.ValidationError("Say why it should not be done.")
        return answer


class AnnualRunForm(forms.Form):
    year = forms.TypedChoiceField(
        label="Charging year",
        choices=years_begun,
        coerce=int,
        initial=lambda: year_of(timezone.localdate()) - 1,
        widget=forms.Select({"class": "input--short"}),
    )

"""Declaring, writing about and confirming a claim."""

from collections.abc import Iterable
from typing import Any

from django import forms

from portal.forms import Radios, set_choices
from rebates.claims.models import ClaimYear, Declaration
from rebates.networks.models import Network
from rebates.web.operator.forms.fields import DocumentsField, document_field, prose_field
from tariffs.method.periods import year_label

YES, NO = "yes", "no"


class DeclarationForm(forms.Form):
    declarations = forms.MultipleChoiceField(
        label="I confirm that:",
        choices=Declaration.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def clean_declarations(self) -> list[str]:
        declared: list[str] = self.cleaned_data["declarations"]
        if set(declared) != set(Declaration.values):
            raise forms.ValidationError(
                "Confirm every statement. If one is not true, the network is not Fully Settled "
                "and cannot earn a rebate."
            )
        return declared


class AnswerForm(forms.Form):
    answer = prose_field(
        "Your answer",
        if_blank="Enter your answer to our question.",
        help_text="Say what you have added or changed.",
    )


class MessageForm(forms.Form):
    text = prose_field("Your message", if_blank="Enter your message.")
    attachment = document_field("Attachment (optional)", required=False)


class ReplyForm(forms.Form):
    text = prose_field("Your reply", if_blank="Enter your reply to our question.")
    attachment = DocumentsField("Documents to add as evidence (optional)", required=False)


class ConfirmYearForm(forms.Form):
    fully_settled = forms.ChoiceField(
        label="Was the network Fully Settled for all of these days?",
        choices=[
            (YES, "Yes"),
            (Network.Ending.NOT_FULLY_SETTLED, "No, it stopped being Fully Settled"),
            (Network.Ending.CLOSED, "No, it closed"),
        ],
        error_messages={"required": "Select whether the network was Fully Settled."},
        widget=Radios(
            {
                YES: "Every customer had their own supplier, MPAN and meter, and there was no "
                "meter where the network meets the grid."
            }
        ),
    )
    mpans_up_to_date = forms.ChoiceField(
        label="Is your list of MPANs up to date?",
        help_text="It changes when a supply is added or removed, not when a tenant moves.",
        choices=[(YES, "Yes"), (NO, "No, I need to update it")],
        required=False,
        widget=Radios,
    )

    def clean_mpans_up_to_date(self) -> str:
        answer: str = self.cleaned_data["mpans_up_to_date"]
        if not answer and self.cleaned_data.get("fully_settled", YES) == YES:
            raise forms.ValidationError("Select whether your list of MPANs is up to date.")
        return answer


class ConfirmSeveralForm(forms.Form):
    years = forms.TypedMultipleChoiceField(
        label="I confirm that each of these was Fully Settled, and its MPANs are up to date:",
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        error_messages={
            "required": "Select the networks that you can confirm.",
            "invalid_choice": "One of these has just been confirmed. Check the list and try again.",
        },
    )

    def __init__(self, *args: Any, years: Iterable[ClaimYear], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_choices(
            self,
            "years",
            [(row.pk, f"{row.claim.network}, {year_label(row.year)}") for row in years],
        )

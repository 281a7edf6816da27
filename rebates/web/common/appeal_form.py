"""The form for an appeal, which an operator fills in or a reviewer copies from a letter."""

from typing import Any

from django import forms
from django.utils.text import capfirst

from portal.forms import set_choices
from rebates.claims.models import Claim
from rebates.review.appeals import appealable_decisions
from rebates.web.operator.forms.fields import document_field, prose_field

REJECTION = 0


class AppealForm(forms.Form):
    year = forms.TypedChoiceField(
        label="Which decision is wrong?",
        coerce=lambda year: int(year) or None,
        widget=forms.RadioSelect,
        error_messages={
            "required": "Choose the decision.",
            "invalid_choice": "That decision has changed, or has already been appealed against.",
        },
    )
    grounds = prose_field(
        "Why is it wrong?",
        if_blank="Say why the decision is wrong.",
        help_text="Say what we missed or got wrong, and what the decision should be.",
    )
    attachment = document_field("A document that shows it (optional)", required=False)

    def __init__(self, *data: Any, claim: Claim, **options: Any) -> None:
        super().__init__(*data, **options)
        self.decisions = appealable_decisions(claim)
        choices = [(each.year or REJECTION, str(capfirst(each.subject))) for each in self.decisions]
        set_choices(self, "year", choices)
        if len(choices) == 1:
            self.fields["year"].initial = choices[0][0]

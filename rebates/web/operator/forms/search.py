"""Finding a network on the home page."""

from collections.abc import Sequence
from typing import Any

from django import forms

from rebates.operators.models import Operator
from rebates.web.operator.overview import Show


class SearchForm(forms.Form):
    q = forms.CharField(label="Name, postcode, reference or MPAN", required=False, max_length=160)
    show = forms.ChoiceField(label="Show", choices=Show.choices, required=False)

    def __init__(self, *args: Any, operators: Sequence[Operator], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if len(operators) > 1:
            self.fields["operator"] = forms.ChoiceField(
                label="Organisation",
                choices=[("", "All organisations"), *((each.pk, each.name) for each in operators)],
                required=False,
            )

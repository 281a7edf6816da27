"""What a reviewer can change about a network."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils import timezone

from portal.areas import Nation
from portal.forms import DateField, Radios
from rebates.networks.models import Network
from rebates.operators.models import Membership, Operator

MAX_DAYS_AHEAD = 366


def _not_far_ahead(day: date) -> None:
    if (day - timezone.localdate()).days > MAX_DAYS_AHEAD:
        raise forms.ValidationError("Enter a date that is no more than a year from now.")


class NationForm(forms.Form):
    nation = forms.TypedChoiceField(
        label="Where is the site?",
        choices=[(nation.value, nation.value) for nation in Nation],
        coerce=Nation,
        widget=forms.RadioSelect,
        error_messages={"required": "Choose the nation."},
    )


class EndForm(forms.Form):
    ending = forms.TypedChoiceField(
        label="What happened?",
        choices=[(e.value, e.label) for e in Network.Ending if e != Network.Ending.TRANSFERRED],
        coerce=Network.Ending,
        widget=forms.RadioSelect,
        error_messages={"required": "Choose what happened."},
    )
    last_day = DateField(
        label="Last day that earns a rebate",
        help_text="For example, 31 3 2026",
        validators=[_not_far_ahead],
        error_messages={"required": "Enter the last day."},
    )


def operators_known_by(text: str) -> QuerySet[Operator]:
    """Return exact matches only, so that staff cannot browse operators outside their own areas."""
    members = Membership.objects.filter(user__email__iexact=text, user__is_active=True)
    number = "".join(text.split()).upper().zfill(8)
    return Operator.objects.filter(Q(pk__in=members.values("operator")) | Q(company_number=number))


class FindOperatorForm(forms.Form):
    known_by = forms.CharField(
        label="The new operator's company number, or the email address of one of its users",
        help_text="It must have registered, but need not have added a network.",
        max_length=254,
        error_messages={"required": "Enter a company number or an email address."},
    )

    def clean_known_by(self) -> str:
        text: str = self.cleaned_data["known_by"]
        if not operators_known_by(text).exists():
            raise forms.ValidationError(
                "No registered operator has exactly that company number or user. Check it, or ask "
                "the new operator to register."
            )
        return text


class TransferForm(forms.Form):
    known_by = forms.CharField(widget=forms.HiddenInput)
    new_operator = forms.ModelChoiceField(
        Operator.objects.none(),
        label="Who takes it over?",
        help_text="Anyone can register under any company number. Check the users' addresses too.",
        error_messages={"required": "Choose the new operator."},
    )
    first_day = DateField(
        label="First day on which they ran it",
        help_text="For example, 1 4 2026",
        validators=[_not_far_ahead],
        error_messages={"required": "Enter the new operator's first day."},
    )

    def __init__(self, data: Any, *, known_by: str) -> None:
        super().__init__(data, initial={"known_by": known_by})
        operators = operators_known_by(known_by)
        field: Any = self.fields["new_operator"]
        field.widget = Radios(hints={each.pk: _described(each) for each in operators})
        field.empty_label = None
        field.queryset = operators


def _described(operator: Operator) -> str:
    company = f"Company {operator.company_number}. " if operator.company_number else ""
    users = ", ".join(sorted(operator.member_emails()))
    address = ", ".join([*operator.address.splitlines(), operator.postcode])
    return f"{company}{address}. Users: {users}"

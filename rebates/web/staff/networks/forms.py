"""What a reviewer can change about a network."""

from datetime import date
from typing import Any

from django import forms
from django.core import signing
from django.db.models import Q, QuerySet
from django.utils import timezone

from portal.areas import Nation
from portal.forms import DateField, Radios
from rebates.networks.models import Network
from rebates.operators.models import Membership, Operator

MAX_DAYS_AHEAD = 366
ENDINGS = [(e.value, e.label) for e in Network.Ending if e != Network.Ending.TRANSFERRED]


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
        choices=ENDINGS,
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


class CorrectionForm(forms.Form):
    """The answers are the fields of `remedies.CorrectNetwork` that this network can change."""

    boundary = forms.ChoiceField(
        choices=Network.Boundary.choices,
        widget=forms.RadioSelect,
        error_messages={"required": "Choose the boundary."},
    )
    fully_settled_from = DateField(
        label="Fully Settled since",
        validators=[_not_far_ahead],
        error_messages={"required": "Enter the day on which it became Fully Settled."},
    )
    last_day = DateField(
        label="Last day that earns a rebate",
        help_text="Leave it blank if the network still qualifies.",
        required=False,
        validators=[_not_far_ahead],
    )
    ending = forms.ChoiceField(
        label="If it has a last day, what happened?",
        choices=ENDINGS,
        widget=forms.RadioSelect,
        required=False,
    )

    def __init__(self, data: Any, *, network: Network) -> None:
        recorded = {name: getattr(network, name) for name in self.base_fields}
        if network.is_boundary_unsure:
            del recorded["boundary"]
        super().__init__(data, initial=recorded)
        if network.fully_settled_from is None:
            del self.fields["fully_settled_from"]
        if network.ending == Network.Ending.TRANSFERRED:
            del self.fields["ending"]
            self.fields["last_day"].help_text = "The next operator's first day is the day after."


def signed_transfer(network: Network, new_operator: Operator, first_day: date) -> str:
    """Return the answers as a token, so that nobody can try other operators' ids in an address."""
    return signing.dumps([new_operator.pk, first_day.isoformat()], salt=f"transfer.{network.pk}")


def unsigned_transfer(network: Network, token: str) -> tuple[int, date]:
    """Return the new operator's id and its first day. Raises `signing.BadSignature`."""
    operator_id, first_day = signing.loads(token, salt=f"transfer.{network.pk}")
    return operator_id, date.fromisoformat(first_day)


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

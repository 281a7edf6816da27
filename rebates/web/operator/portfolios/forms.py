"""The questions that an agent answers once for a whole portfolio, and the exceptions to them."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django import forms
from django.forms import BoundField
from django.utils import timezone

from portal.forms import Radios, SeveralFilesField, as_field_error, set_choices
from portal.tables.cells import quoted
from portal.tables.dates import Dates
from rebates.networks.models import Network
from rebates.networks.uses import Use
from rebates.operators.bank import AccountDetails
from rebates.operators.models import Operator
from rebates.operators.validation import clean_phone
from rebates.portfolios.answers import UNSURE, BlockAnswers, BlockBoundary, BlockWiresOwner
from rebates.portfolios.models import Client
from rebates.portfolios.progress import BlockProgress, ClientProgress
from rebates.web.common.upload_forms import FILE_ERRORS
from rebates.web.operator.forms.fields import AddressForm, Text
from rebates.web.operator.forms.networks import BoundaryForm, FullySettledForm
from rebates.web.operator.forms.operators import BankAccountForm

BY_NAME, EVERY_BLOCK = "name", "all"


class AnswersForAllForm(BoundaryForm, FullySettledForm):
    field_order = ["wires_owner", "boundary", "since", "fully_settled_from"]

    wires_owner = forms.ChoiceField(
        label="Who owns the wires that run to each customer's meter?",
        choices=BlockWiresOwner.choices,
        widget=Radios,
        error_messages={"required": "Select who owns the wires, or that you are not sure."},
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["boundary"].label = "Where does each block's network meet ours?"
        self.fields["since"].help_text = (
            "Usually since each block was built. If your client took it over later, answer for "
            "that day. When you began to manage it does not count."
        )
        worded = dict(Network.Boundary.choices) | {UNSURE: "I am not sure"}
        set_choices(self, "boundary", [(value, worded[value]) for value in BlockBoundary.values])

    @property
    def answers(self) -> BlockAnswers:
        data = self.cleaned_data
        return BlockAnswers(
            data["wires_owner"],
            UNSURE if data["is_boundary_unsure"] else data["boundary"],
            None if data["is_fully_settled_from_approximate"] else data["fully_settled_from"],
        )


class AgentForm(AddressForm):
    agent_name = Text(
        "Your firm's name",
        if_blank="Enter your firm's name.",
        max_length=160,
        attrs={"autocomplete": "organization"},
    )
    contact_name = Text(
        "Your name", if_blank="Enter your name.", max_length=100, attrs={"autocomplete": "name"}
    )
    contact_phone = Text(
        "Telephone number",
        tidy=clean_phone,
        max_length=30,
        attrs={"type": "tel", "autocomplete": "tel"},
    )


class NewPortfolioForm(AgentForm, AnswersForAllForm):
    field_order = ["file", "agent_name", "address", "contact_name", "contact_phone"]

    file = forms.FileField(
        label="Spreadsheet", help_text="Excel, OpenDocument or CSV.", error_messages=FILE_ERRORS
    )
    use = forms.ChoiceField(
        label="What are the supplies, where the spreadsheet does not say?",
        choices=[(Use.HOME.value, "Homes"), (Use.UNKNOWN.value, "A mixture, or I do not know")],
        widget=Radios(
            {
                Use.HOME: "Except any that are labelled as a landlord's supply, shop or office.",
                Use.UNKNOWN: "We will use our own records.",
            }
        ),
        error_messages={"required": "Select what the supplies are."},
    )


class ExceptionsForm(forms.Form):
    """A row of fields for each draft, each named with its claim's id."""

    FIELDS = ("boundary", "wires_owner", "since", "remove")

    def __init__(self, data: Any, drafts: Sequence[BlockProgress]) -> None:
        super().__init__(data)
        self.drafts = drafts
        for draft in drafts:
            names = (f"{name}_{draft.claim.pk}" for name in self.FIELDS)
            self.fields.update(zip(names, _fields_for(draft.claim.network), strict=True))

    def rows(self) -> Iterator[tuple[BlockProgress, list[BoundField]]]:
        for draft in self.drafts:
            yield draft, [self[f"{name}_{draft.claim.pk}"] for name in self.FIELDS]

    @property
    def answers(self) -> dict[int, BlockAnswers | None]:
        answers = {}
        for draft, fields in self.rows():
            boundary, wires_owner, since, remove = (self.cleaned_data[f.name] for f in fields)
            answers[draft.claim.pk] = None if remove else BlockAnswers(wires_owner, boundary, since)
        return answers


class TypedPastDate(forms.Field):
    """A date in one box, since a table has no room for three."""

    def to_python(self, value: Any) -> date | None:
        if not (text := str(value or "").strip()):
            return None
        with as_field_error():
            day = Dates().read(text)
        if day > timezone.localdate():
            raise forms.ValidationError(f"{quoted(text)} is in the future. Give a past date.")
        return day


def _fields_for(network: Network) -> list[forms.Field]:
    now = BlockAnswers.of(network)
    since = now.fully_settled_from
    return [
        _select(f"Boundary of {network}", dict(BlockBoundary.choices), now.boundary),
        _select(f"Owner of the wires of {network}", dict(BlockWiresOwner.choices), now.wires_owner),
        TypedPastDate(
            label=f"Date since which customers at {network} have had their own meters",
            initial=f"{since:%d/%m/%Y}" if since else "",
            required=False,
        ),
        forms.BooleanField(label=f"Remove {network}", required=False),
    ]


def _select(label: str, choices: dict[str, Any], current: str) -> forms.ChoiceField:
    """Make a list of choices that keeps an answer given on the network's own pages."""
    others = dict(Network.Boundary.choices) | dict(Network.WiresOwner.choices)
    offered = choices if current in choices else choices | {current: others.get(current, "")}
    missing = {"required": f"{label}: choose an answer."}
    return forms.ChoiceField(
        label=label, choices=list(offered.items()), initial=current, error_messages=missing
    )


class EvidenceForm(forms.Form):
    documents = SeveralFilesField(
        label="Zip or documents",
        help_text="PDFs, photos, emails, drawings or Office files, each of up to 25 MB.",
        error_messages=FILE_ERRORS,
    )
    blocks = forms.ChoiceField(label="Which blocks are they for?", required=False)

    def __init__(self, data: Any, files: Any, blocks: Sequence[BlockProgress]) -> None:
        super().__init__(data, files)
        self.networks = {str(block.claim.network_id): block.claim.network for block in blocks}
        each = [(pk, f"{network} ({network.operator})") for pk, network in self.networks.items()]
        general = [(BY_NAME, "Match them by name"), (EVERY_BLOCK, "Every block")]
        set_choices(self, "blocks", [*general, *each])

    @property
    def chosen(self) -> list[Network]:
        choice = self.cleaned_data["blocks"]
        return [network for pk, network in self.networks.items() if choice in (pk, EVERY_BLOCK)]


class AuthorityForm(forms.Form):
    clients = forms.TypedMultipleChoiceField(
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        error_messages={
            "required": "Select each client that has authorised you.",
            "invalid_choice": "This list has changed. Check it and try again.",
        },
    )

    def __init__(self, data: Any, clients: Sequence[ClientProgress]) -> None:
        super().__init__(data)
        self.fields["clients"].label = f"Each of these {Client.AUTHORITY}:"
        set_choices(self, "clients", [(each.operator.pk, each.operator.name) for each in clients])


class ClientAccountsForm(forms.Form):
    """An account's fields for each client, named with its id. One left blank can be given later."""

    password = BankAccountForm.base_fields["password"]

    def __init__(self, data: Any, operators: Sequence[Operator]) -> None:
        super().__init__(data)
        self.operators = operators
        for operator in operators:
            fields, names = BankAccountForm().fields, self._names(operator)
            is_begun = any(self.data.get(name, "").strip() for name in names.values())
            for part, name in names.items():
                field = self.fields[name] = fields[part]
                field.required = field.required and is_begun
                field.help_text = field.help_text if part == "roll_number" else ""
        self.fields["password"] = self.fields.pop("password")
        self.fields["password"].required = False

    def rows(self) -> Iterator[tuple[Operator, dict[str, BoundField]]]:
        for operator in self.operators:
            yield operator, {part: self[name] for part, name in self._names(operator).items()}

    def clean(self) -> None:
        for operator in self.operators:  # The summary of errors must say whose each one is.
            for name in filter(self.has_error, self._names(operator).values()):
                self.add_error(name, f"{operator}: {self.errors.pop(name)[0]}")
        if not self.errors and self.accounts and not self.cleaned_data["password"]:
            self.add_error("password", "Enter your password.")

    @property
    def accounts(self) -> dict[Operator, AccountDetails]:
        given = (
            (
                operator,
                AccountDetails(*(self.cleaned_data[field.name] for field in fields.values())),
            )
            for operator, fields in self.rows()
        )
        return {operator: details for operator, details in given if details.account_number}

    @staticmethod
    def _names(operator: Operator) -> dict[str, str]:
        return {part: f"{part}_{operator.pk}" for part in AccountDetails._fields}

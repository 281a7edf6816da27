"""An organisation's details, bank account and colleagues."""

from typing import Any

from django import forms

from portal.forms import Radios
from rebates.operators import validation
from rebates.operators.models import Membership
from rebates.web.operator.forms.fields import (
    AddressForm,
    Text,
    email_field,
    postcode_field,
    tidy_lines,
)

DIGITS = {"class": "input--short", "inputmode": "numeric", "autocomplete": "off"}


class OperatorForm(forms.Form):
    name = Text(
        "Organisation's name",
        if_blank="Enter the organisation's name.",
        help_text="The company, charity or person that runs the network, and that we will pay.",
        max_length=160,
        attrs={"autocomplete": "organization"},
    )
    company_number = Text(
        "Company number",
        help_text="8 characters from Companies House, such as 01234567 or SC123456.",
        tidy=validation.clean_company_number,
        attrs={"class": "input--short", "spellcheck": "false"},
    )
    address = Text(
        "Address",
        if_blank="Enter the organisation's address.",
        tidy=tidy_lines,
        rows=3,
        max_length=400,
        attrs={"class": "input--address", "autocomplete": "street-address"},
    )
    postcode = postcode_field(autocomplete="postal-code")
    contact_name = Text(
        "Contact's name",
        if_blank="Enter the name of someone we can contact.",
        help_text="Who we should ask if we have a question.",
        max_length=100,
        attrs={"autocomplete": "name"},
    )
    contact_email = email_field("Contact's email address")
    contact_phone = Text(
        "Contact's telephone number",
        tidy=validation.clean_phone,
        max_length=30,
        attrs={"type": "tel", "autocomplete": "tel"},
    )


class BankAccountForm(forms.Form):
    account_name = Text(
        "Name on the account",
        if_blank="Enter the name on the account.",
        tidy=validation.clean_account_name,
        max_length=140,
        attrs={"autocomplete": "off"},
    )
    sort_code = Text(
        "Sort code",
        if_blank="Enter the sort code.",
        help_text="6 digits.",
        tidy=validation.clean_sort_code,
        attrs=DIGITS,
    )
    account_number = Text(
        "Account number",
        if_blank="Enter the account number.",
        help_text="8 digits.",
        tidy=validation.clean_account_number,
        attrs=DIGITS,
    )
    roll_number = Text(
        "Building society roll number",
        help_text="Only if the account has one. It is on your statement or passbook.",
        tidy=validation.clean_roll_number,
        attrs={"class": "input--short", "autocomplete": "off"},
    )
    password = forms.CharField(
        label="Your password",
        help_text="The one that you sign in with. It shows us that this is you.",
        strip=False,
        error_messages={"required": "Enter your password."},
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


class RegistrationForm(AddressForm):
    """An organisation and its first account. The account may be left for later."""

    BANK = ("account_name", "sort_code", "account_number")
    field_order = ["name", "address", "postcode", "contact_name"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = OperatorForm().fields | BankAccountForm().fields | self.fields
        self.order_fields(self.field_order)
        del self.fields["password"]
        self.fields["contact_name"].label = "Your name"
        self.fields["contact_name"].help_text = ""
        self.fields["contact_name"].error_messages["required"] = "Enter your name."
        self.fields["contact_email"].label = "Another email address for contact (optional)"
        self.fields["contact_email"].required = False
        has_account = any(self.data.get(name, "").strip() for name in (*self.BANK, "roll_number"))
        for name in self.BANK:
            self.fields[name].required = has_account

    @property
    def has_folded_errors(self) -> bool:
        return any(self.has_error(n) for n in ("company_number", "contact_email", "contact_phone"))


class AccessForm(forms.Form):
    role = forms.ChoiceField(
        label="What may they do?",
        choices=Membership.Role.choices,
        initial=Membership.Role.OWNER,
        required=False,
        widget=Radios(
            {
                Membership.Role.OWNER: "Everything, including bank details and who has access.",
                Membership.Role.AGENT: "Add networks, make claims and confirm each year.",
                Membership.Role.VIEWER: "See claims, statements and payments. For an accountant.",
            }
        ),
    )
    may_change_bank = forms.BooleanField(
        label="Also let them change the bank details",
        help_text="Without this, only people with full access can.",
        required=False,
    )

    def clean_role(self) -> str:
        return str(self.cleaned_data["role"] or self.initial.get("role", Membership.Role.OWNER))


class InvitationForm(AccessForm):
    field_order = ["email"]

    email = email_field("Their email address")

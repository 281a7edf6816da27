"""An organisation's details, bank account and colleagues."""

from django import forms

from rebates.operators import validation
from rebates.web.operator.forms.fields import Text, email_field, postcode_field, tidy_lines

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


class InvitationForm(forms.Form):
    email = email_field("Your colleague's email address")

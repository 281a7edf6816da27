"""What people type about an organisation, checked and put in its standard form.

Each function returns the tidied value, or raises ValidationError with a message for the user.
"""

import re

from django.core.exceptions import ValidationError

# Companies House keeps adding prefixes, so one that is not here earns only a warning.
KNOWN_PREFIXES = frozenset("SC NI OC SO NC LP SL NL FC RC IP SP CE CS RS OE R0".split())  # noqa: SIM905
POSTCODE = re.compile(r"([A-Z]{1,2}[0-9][A-Z0-9]?)([0-9][A-Z]{2})")
POSTCODE_IN_TEXT = re.compile(r"\b[A-Z]{1,2}[0-9][A-Z0-9]? *[0-9][A-Z]{2}\b", re.IGNORECASE)
COMPANY_NUMBER = re.compile(r"(?P<prefix>[A-Z]{2}|R0|)(?P<digits>[0-9]+)")
RARE_COMPANY_NUMBER = re.compile(r"[A-Z]{2}[A-Z0-9]{6}|[A-Z0-9]{2}[0-9]{5}[A-Z]")
SPACES_AND_DASHES = re.compile(r"[\s\-\u2010-\u2015]")


def clean_company_number(text: str) -> str:
    """Return eight characters, putting back lost zeros after the prefix. Blank stays blank."""
    number = "".join(text.upper().split())
    match = COMPANY_NUMBER.fullmatch(number)
    if not number or (not match and RARE_COMPANY_NUMBER.fullmatch(number)):
        return number
    if not match or len(number) > 8 or not int(match["digits"]):
        raise ValidationError(
            "Enter a company number of 8 characters, such as 01234567 or SC123456, "
            "or leave it blank."
        )
    return match["prefix"] + match["digits"].zfill(8 - len(match["prefix"]))


def company_number_warning(number: str) -> str:
    """Return a doubt about a number that `clean_company_number` accepted, or nothing."""
    prefix = number[:2]
    if not number or prefix.isdigit() or prefix in KNOWN_PREFIXES:
        return ""
    return (
        f"We do not recognise the {prefix} at the start of the company number {number}. "
        "We will keep it, but check it against the Companies House record."
    )


def clean_postcode(text: str) -> str:
    match = POSTCODE.fullmatch(re.sub(r"[\s\-.,()]", "", text.upper()))
    if not match:
        raise ValidationError("Enter a full UK postcode, such as EX1 1AA.")
    return " ".join(match.groups())


def postcode_in(text: str) -> str:
    """Return the last postcode in the text, or "" if it has none."""
    found = POSTCODE_IN_TEXT.findall(text)
    return clean_postcode(found[-1]) if found else ""


def split_address(text: str) -> tuple[str, str]:
    """Return an address without its postcode, and the postcode."""
    if not (postcode := postcode_in(text)):
        raise ValidationError("End the address with its full postcode, such as EX2 2BB.")
    rest = POSTCODE_IN_TEXT.sub(lambda m: "\n" if postcode_in(m[0]) == postcode else m[0], text)
    lines = [line for each in rest.splitlines() if (line := " ".join(each.split()).strip(" ,."))]
    if not lines:
        raise ValidationError("Enter the street and town, as well as the postcode.")
    return "\n".join(lines), postcode


def clean_phone(text: str) -> str:
    number = " ".join(text.split())
    if number and not re.fullmatch(r"\+?[0-9]{9,15}(?:(?:x|ext)[0-9]{1,6})?", _dialled(number)):
        raise ValidationError("Enter a telephone number such as 01632 960 001, or leave it blank.")
    return number


def _dialled(number: str) -> str:
    return re.sub(r"[\s\-.()]", "", number.lower())


def clean_account_name(text: str) -> str:
    """Require a letter or digit that Bacs can carry, and tidy the spaces."""
    if not re.search(r"[A-Za-z0-9]", text):
        raise ValidationError("Enter the name on the account as your bank shows it.")
    return " ".join(text.split())


def clean_sort_code(text: str) -> str:
    return _digits(text, 6, "Enter a sort code of 6 digits, such as 30 94 30.")


def clean_account_number(text: str) -> str:
    """Require eight digits. Banks pad and cut other lengths differently, so none is guessed."""
    return _digits(
        text,
        8,
        "Enter an account number of 8 digits. If yours is shorter or longer, "
        "ask your bank for its 8-digit form.",
    )


def clean_roll_number(text: str) -> str:
    """Return a building society's roll number as Bacs can carry it. Blank stays blank."""
    number = " ".join(text.upper().split())
    if not re.fullmatch("[A-Z0-9 .&/-]{0,18}", number):
        raise ValidationError(
            "Enter a roll number of up to 18 letters, digits, spaces, hyphens, slashes or "
            "full stops."
        )
    return number


def _digits(text: str, count: int, message: str) -> str:
    digits = SPACES_AND_DASHES.sub("", text)
    if not re.fullmatch(f"[0-9]{{{count}}}", digits):
        raise ValidationError(message)
    return digits

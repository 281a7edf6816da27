"""The headings that people give to each field, best first."""

import re


def spellings(names: str, *forms: str) -> list[str]:
    """Return each of the comma-separated names, alone and in each form."""
    return [form.format(name) for name in names.split(", ") for form in ("{}", *forms)]


_DATE_FORMS = ("{} date", "date {}", "date of {}", "{} (dd/mm/yyyy)", "{} date (dd/mm/yyyy)")
ALIASES = {
    "mpan": spellings(
        "MPAN, MPAN core, core MPAN, MPANs, MPAN number, MPAN no, full MPAN, import MPAN, "
        "supply number, supply no, S number, MSID, metering system ID, core, meter point, "
        "meter point administration number, metering point"
    ),
    "tariff": spellings(
        "DUoS tariff, DUoS tariff name, DNO tariff, CDCM tariff, distribution tariff, "
        "network tariff, tariff, tariff name, tariff description, tariff type"
    ),
    "tariff_id": spellings("DUoS tariff ID, DUoS tariff code, DUoS ID, DTI, tariff ID"),
    "llfc": spellings(
        "LLFC, LLFC ID, LLFC code, LLF class, line loss factor class, line loss factor class ID, "
        "tariff code"
    ),
    "llf": spellings("LLF, LLF ID, line loss factor, line loss factor ID"),
    "first": spellings(
        "from, first day, start, effective from, valid from, EFD, supply start, supplied from, "
        "supply from, on network from, connected, connection, energised, energisation, joined, "
        "since",
        *_DATE_FORMS,
    ),
    "last": spellings(
        "to, last day, end, effective to, valid to, ETD, supply end, supplied to, supply to, "
        "until, on network to, disconnected, disconnection, left, ended, finish",
        *_DATE_FORMS,
    ),
    "capacity": spellings(
        "capacity, agreed capacity, agreed supply capacity, ASC, MIC, maximum import capacity, "
        "max import capacity, import capacity, agreed import capacity, supply capacity, "
        "available capacity, agreed kVA, kVA",
        "{} kVA",
        "{} in kVA",
    ),
    "site": spellings("billing site, site group, site ID, site reference, site ref, site"),
    "energisation": spellings("energisation status, energization status, energised status"),
    "label": spellings(
        "label, flat or unit, flat/unit, flat, apartment, apt, unit, plot, suite, door",
        "{} number",
        "{} no",
        "{} name",
        "{} ref",
    ),
}
# The columns that say which block a row is in.
PLACE_ALIASES = {
    "client": spellings(
        "client, client company, organisation, freeholder, landlord, management company, RMC, "
        "owner, company, operator",
        "{} name",
    ),
    "block": spellings(
        "block, building, development, estate, scheme, network, property, site", "{} name"
    ),
    "address": spellings(
        "block address, building address, site address, property address, address, full address, "
        "supply address, address 1, address line 1"
    ),
    "address_2": spellings("address 2, address line 2"),
    "town": spellings("town, city, town/city, post town"),
    "postcode": spellings("block postcode, site postcode, postcode, postal code"),
    "company_number": spellings("company number, company no, client company number, CRN"),
    "client_address": spellings("client address, client's address, registered office"),
}

# What the user may say that a column holds.
ROLES = {
    "mpan": "MPAN",
    "label": "Flat or unit",
    "use": "Home, shop and so on",
    "tariff": "Tariff",
    "tariff_id": "DUoS Tariff ID",
    "llfc": "LLFC",
    "llf": "LLF",
    "first": "First day supplied",
    "last": "Last day supplied",
    "capacity": "Capacity (kVA)",
    "site": "Billing site",
    "energisation": "Energised",
    "de_energised": "De-energised",
    "de_energised_from": "First day de-energised",
    "de_energised_to": "Last day de-energised",
    "re_energised": "Day energised again",
    "status_from": "Day its status began",
}
PLACE_ROLES = {
    "client": "Client",
    "block": "Block",
    "address": "Address",
    "address_2": "More of the address",
    "town": "Town",
    "postcode": "Postcode",
    "company_number": "Company number",
    "client_address": "Client's address",
}

# What a heading that is none of those can still tell.
PEOPLE = re.compile(r"tenant|resident(?!ial)|occupier|occupant|leaseholder|lessee|contact", re.I)
NAMES = re.compile(f"{PEOPLE.pattern}|name", re.I)
USES = re.compile(r"^(?!.*meter).*\b(?:type|kind|use|usage|category|purpose)\b", re.I)
MOVES = re.compile(
    r"mov(?:e|ed|ing)|tenan|leas[ei]|occup|resident|vacat|\bcot\b|contract|supplier|switch|birth",
    re.I,
)
NOT_DATES = re.compile(
    r"\b(?:ref\w*|no|num\w*|id|code|account|serial|msn|eac|kwh|read\w*|rent|charge|cost|usage|"
    r"consumption|area|value|price|amount|balance)\b|£",
    re.I,
)
DE_ENERGISED = re.compile(r"de[- _]?energi[sz]", re.I)
ENERGISATION = re.compile(r"energi[sz]|energ\w* status|^es$", re.I)
# The first that matches wins.
ENERGISATION_DATES = {
    "re_energised": re.compile(r"(?<![a-z])re[- _]?energi[sz]", re.I),
    "de_energised_to": re.compile(r"de[- _]?energi[sz].*[ _](?:to|until|end)", re.I),
    "de_energised_from": DE_ENERGISED,
    "status_from": re.compile(r"energ.*status", re.I),
}
CODE_HEADINGS = {
    "tariff_id": re.compile(r"(?:duos|tariff)[\W_]*(?:id|code|ref)", re.I),
    "llfc": re.compile(r"llfc|loss.*class", re.I),
    "llf": re.compile(r"llf|line.?loss", re.I),
}

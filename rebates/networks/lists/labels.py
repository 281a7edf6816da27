"""An MPAN's label: the flat or unit that it supplies, and never the person who lives there."""

import re
from functools import lru_cache

MAX_LABEL_LENGTH = 60
_KINDS = "flat|apartment|apt|unit|plot|suite|studio|room|shop|office|shed|berth|pitch|chalet|lodge"
_NUMBER = r"(?:[A-Z]{0,2}[-/]?\d+(?:[-/.]\d+)*[A-Z]{0,2}|[A-Z](?![.\w'\u2019]))"
NUMBERED_PREMISES = re.compile(
    rf"\b(?:(?:block|core) {_NUMBER},? )?(?:{_KINDS})\.? ?(?:no\.? ?|#)?{_NUMBER}(?!\w)", re.I
)
SHARED_SUPPLY = re.compile(
    r"\b(?:landlord(?:['\u2019]?s)?|communal|common (?:parts|areas?))(?: (?:supply|lighting))?\b",
    re.I,
)
TITLE = re.compile(r"\b(?:Mrs?|Ms|Miss|Mx|Dr|Prof|Rev)\b\.? ?\w", re.I)
INITIALS_OR_EMAIL = re.compile(r"^(?:[A-Z]\.? ?)*[A-Z][. ]+[A-Z][a-z]|@")
FULL_NAME = re.compile(r"[A-Z][^\d ]+(?: (?:&|and|[A-Z][^\d ]+)){1,4}")
PLACE_WORD = re.compile(
    rf"\b(?:{_KINDS}|the|floor|basement|garden|cottage|store|yard|dock|workshop|garage|park|lift|"
    r"pump|plant|stairs?|lighting|supply|solar|charger|cafe|gym|block|wing)\b|house\b",
    re.I,
)
LEADING_NUMBER = re.compile(rf"[A-Z]$|(?=\S*\d){_NUMBER}(?!\w)(?<!\dst|\dnd|\drd|\dth)", re.I)


@lru_cache(maxsize=4096)
def premises_in(text: str) -> str:
    """Return the part of the text that names premises: "Flat 17" of "Flat 17 (Mrs Example)"."""
    found = NUMBERED_PREMISES.search(text) or SHARED_SUPPLY.search(text)
    return found[0][:MAX_LABEL_LENGTH] if found else ""


def without_premises(address: str) -> str:
    """Return a flat's address less its number, and less any name that comes before that."""
    if found := NUMBERED_PREMISES.search(address) or SHARED_SUPPLY.match(address):
        before, after = address[: found.start()], address[found.end() :]
        is_street = any(map(str.isdigit, before)) or not after.strip(" ,")
        address = f"{before if is_street else ''},{after}"
    parts = (part.strip() for part in address.split(","))
    return ", ".join(part for part in parts if part and not TITLE.match(part))


def read_label(text: str, heading: str, *, is_label_column: bool) -> str:
    """Read a cell as a label. A bare number takes its word from the heading, as in "Flat 17".

    Other text is kept whole only from a column of labels, and only if it names nobody.
    """
    if TITLE.search(text) or INITIALS_OR_EMAIL.search(text) or not is_label_column:
        return premises_in(text)
    if heading.casefold() == "label":  # As our own download gives it.
        return text[:MAX_LABEL_LENGTH]
    kind, number = re.search(_KINDS, heading, re.I), LEADING_NUMBER.match(text)
    if kind and number:
        return f"{kind[0].capitalize()} {number[0]}"[:MAX_LABEL_LENGTH]
    if found := NUMBERED_PREMISES.search(text):
        return found[0][:MAX_LABEL_LENGTH]
    label = re.split(r" [-\u2013] | ?[(,]", text)[0][:MAX_LABEL_LENGTH].strip()
    return "" if FULL_NAME.fullmatch(label) and not PLACE_WORD.search(label) else label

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
_TITLES = r"\b(?:Mrs?|Ms|Miss|Mx|Dr|Prof|Rev)\b"
TITLE = re.compile(rf"{_TITLES}\.? ?\w", re.I)
TITLED_NAME = re.compile(rf"^{_TITLES}\D+", re.I)
INITIALS_OR_EMAIL = re.compile(r"^(?:[A-Z]\.? ?)*[A-Z][. ]+[A-Z][a-z]|@")
FULL_NAME = re.compile(r"[A-Z][^\d ]+(?: (?:&|and|[A-Z][^\d ]+)){1,4}")
PLACE_WORD = re.compile(
    rf"\b(?:{_KINDS}|the|floor|basement|garden|cottage|store|yard|dock|workshop|garage|park|lift|"
    r"pump|plant|stairs?|lighting|supply|solar|charger|cafe|gym|block|wing|ground|left|right|"
    r"front|rear|upper|lower|core|tower|court|building)\b|"
    r"\b(?:pent|boat|gate|club|ware|coach|farm|out|school|mill|pump|boiler|bake)?house\b",
    re.I,
)
LEADING_NUMBER = re.compile(rf"[A-Z]$|(?=\S*\d){_NUMBER}(?!\w)(?<!\dst|\dnd|\drd|\dth)", re.I)
ITS_BLOCK = re.compile(rf",? (?:block|core) {_NUMBER}(?!\w)", re.I)
SEPARATOR = re.compile(r" [-\u2013/] | ?[(,:]")
BRACKETED = re.compile(r"^ ?\([^)]*\)")


@lru_cache(maxsize=4096)
def premises_in(text: str) -> str:
    """Return the part of the text that names premises: "Flat 17" of "Flat 17 (Mrs Example)"."""
    found = NUMBERED_PREMISES.search(text) or SHARED_SUPPLY.search(text)
    return found[0][:MAX_LABEL_LENGTH] if found else ""


def without_premises(address: str) -> str:
    """Return a flat's address less its number, and less any name beside that."""
    if found := NUMBERED_PREMISES.search(address) or SHARED_SUPPLY.match(address):
        before, after = address[: found.start()], BRACKETED.sub("", address[found.end() :])
        is_street = any(map(str.isdigit, before)) or not after.strip(" ,")
        address = f"{before if is_street else ''},{after}"
    parts = (TITLED_NAME.sub("", part.strip(" -\u2013")) for part in address.split(","))
    return ", ".join(filter(None, parts))


def read_label(text: str, heading: str, *, is_label_column: bool) -> str:
    """Read a cell as a label. A bare number takes its word from the heading, as in "Flat 17".

    Other text is kept whole only from a column of labels, and only if it names nobody.
    """
    if not is_label_column:
        return premises_in(text)
    if heading.casefold() == "label":  # As our own download gives it.
        label = _before_any_name(text)[:MAX_LABEL_LENGTH]
        if _is_name(SEPARATOR.split(text)[0]) and (premises := premises_in(text)):
            return premises
        return premises_in(text) if _is_part_of_a_name(label, text) else label
    kind, number = re.search(_KINDS, heading, re.I), LEADING_NUMBER.match(text)
    if kind and number and "@" not in text.split()[0]:
        return f"{kind[0].capitalize()} {number[0]}{_block_after(number)}"[:MAX_LABEL_LENGTH]
    if found := NUMBERED_PREMISES.search(text):
        return f"{found[0]}{_block_after(found)}"[:MAX_LABEL_LENGTH]
    label = re.split(r" [-\u2013] | ?[(,]", _before_any_name(text))[0][:MAX_LABEL_LENGTH].strip()
    return premises_in(text) if _is_name(label) or _is_part_of_a_name(label, text) else label


def _block_after(number: re.Match[str]) -> str:
    """Return the ", Block B" that tells one Flat 2 from another."""
    block = ITS_BLOCK.match(number.string, number.end())
    return block[0] if block else ""


def _before_any_name(text: str) -> str:
    """Cut "Flat 2, rear (Jo Example)" to "Flat 2, rear"."""
    for separator in SEPARATOR.finditer(text):
        if _is_name(SEPARATOR.split(text[separator.end() :])[0].strip(" )")):
            return text[: separator.start()]
    return text


def _is_part_of_a_name(label: str, text: str) -> bool:
    """Say whether the start of a cell that names someone may be theirs, as in "Example, Mrs J"."""
    is_place = PLACE_WORD.search(label) or LEADING_NUMBER.match(label)
    return _is_plainly_a_person(label if is_place else text)


def _is_plainly_a_person(text: str) -> bool:
    return bool(TITLE.search(text) or INITIALS_OR_EMAIL.search(text))


def _is_name(text: str) -> bool:
    is_like_one = FULL_NAME.fullmatch(text) and not PLACE_WORD.search(text)
    return bool(is_like_one) or _is_plainly_a_person(text)

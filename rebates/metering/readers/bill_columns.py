"""Finding a billing extract's columns, by what their headings mean and what they hold."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal

from portal.tables.cells import Cell, quoted
from portal.tables.headers import Header
from portal.tables.numbers import Numbers
from rebates.metering.readers.column_roles import (
    MPAN_HEADING,
    NO,
    YES,
    Column,
    is_dated,
    is_mpan,
    is_number,
)
from rebates.metering.readers.heading_meanings import ABOUT_FIGURES, SCALED, includes_losses, words
from rebates.metering.readers.read_context import ReadContext

BANDS = ("red", "amber", "green")
NAMES = {
    "mpan": "MPAN",
    "from": "From",
    "to": "To",
    "period": "Period",
    **{band: f"{band.title()} kWh" for band in BANDS},
    "amount": "Amount billed (£)",
    "gross": "Amount with VAT (£)",
    "vat": "VAT (£)",
    "status": "Cancelled or credited",
}
MONEY = re.compile(
    r"£|\b(gbp|pounds?|amount|billed|charges?|cost|value|net|gross|vat)\b|total|duos$| tax$"
)
NOT_KWH = re.compile(
    r"£|\b(gbp|pounds?|p|pence|charges?|cost|rate|price|kvarh?|kvah?|[km]w|g?wh|super|percent\w*)\b"
    r"|\b(reactive|forecast|spend|hours|days|max|tariff$)\b"
)
# A heading with any other word is of part of a bill, or of something else.
WHOLE_BILL = re.compile(
    r"£|gbp|pounds?|amount|bill(ed)?|invoiced?|charge[sd]?|costs?|value|(sub)?total|sub|due|payable"
    r"|duos|distribution|use|of|system|in|net|gross|vat|tax|exc?|excl\w*|inc|incl\w*|before|after"
    r"|with(out)?|pre|less|plus|at|not|sales|output"
)
WITHOUT_VAT = re.compile(r"\bnet\b|\b(ex(c\w*)?|before|without|pre|less|not in\w+) (of )?(vat|tax)")
WITH_VAT = re.compile(
    r"\bgross\b|(?<!not )\b(inc\w*|with|plus|after) (of )?(vat|tax)|(vat|tax) inc"
)
NOT_OF_SUPPLY = re.compile(r"(invoice|bill) date|issue|due|tax|creat|post|run|paid|rais|sent|contr")
OF_SUPPLY = "(bill(ing|ed)?|charging|supply|consumption|usage|settlement)"
CANCELLED = re.compile(
    r"(cancel\w*|void\w*|superseded|withdrawn|reversed|replaced)( bill| invoice)?"
)
CREDITED = re.compile(r"credit( note)?|reversal|cn|cr")
DEBIT_OR_CREDIT = ("d c", "c d", "dc")  # Under these headings, "C" is a credit.
UNISSUED = re.compile(r"(draft|pro ?forma|forecast|accrual|accrued|unbilled)( bill| invoice)?")
# A mark that is none of those three, but may mean one of them.
DOUBTFUL = re.compile(
    r"\b(cancel|canx|void|super[sc]ed|withdraw|revers|credit|crn|delet|reject|draft|not issued)"
)
OTHER_MONEY = re.compile(r"[€$]|\b(GBp|(?i:eur|euros?|usd|gbx|pence)\b(?! ?(/|per)))|^p$")
OTHER_USAGE = re.compile(r"\b(g?wh|kvarh?|kvah?|[km]w)\b")
IN_OTHER_MONEY = re.compile(r"\b(in|currency) (pence|p|euros?|eur|usd)\b")
IN_OUR_UNITS = "Give each band's usage in kWh, and the amount in pounds without VAT."
VAT_RATES = (Decimal(0), Decimal("0.05"), Decimal("0.2"))


def field_named(heading: Cell) -> str:
    """Return the field that a heading names, or nothing. `Red (£)` is not `red`, which is kWh."""
    text, written = words(heading), str(heading)
    if SCALED.search(written) or OTHER_MONEY.search(written):
        return ""
    if bands := [band for band in BANDS if band in text.split()]:
        is_kwh = not (NOT_KWH.search(text) or "%" in written or includes_losses(text))
        return bands[0] if is_kwh and ("wh" in text or not MONEY.search(text)) else ""
    if MPAN_HEADING.fullmatch(text):
        return "mpan"
    if re.fullmatch(rf"({OF_SUPPLY} )?(period|month|year)( no)?|invoice period", text):
        return "period"
    if not NOT_OF_SUPPLY.search(text) and not MONEY.search(text.replace("billed", "")):
        if re.search(r"\b(from|start|first day|begin\w*)\b", text):
            return "from"
        if re.search(r"\b(to|end|ending|last day|until)\b", text):
            return "to"
    is_whole = all(map(WHOLE_BILL.fullmatch, text.split()))
    if not (is_whole and MONEY.search(text)):
        return ""
    if WITHOUT_VAT.search(text):
        return "amount"
    if WITH_VAT.search(text):
        return "gross"
    is_a_rate = re.search(r"(?<![\d ]) *%", written)  # "VAT %", but not "VAT at 20%".
    return "" if is_a_rate else "vat" if re.search("vat|tax", text) else "amount"


def bands_in_mwh(header: Header, notes: Iterable[str], session: ReadContext) -> set[int]:
    """Return the bands in MWh, by their headings or the notes. Refuse a note of another unit."""
    bands = {index: words(header.row.cell(index)) for index in (header.columns[b] for b in BANDS)}
    unstated = {index for index, heading in bands.items() if "wh" not in heading}
    in_mwh = {index for index, heading in bands.items() if "mwh" in heading}
    for note in notes:
        text = words(note)
        is_of_usage = unstated and not re.search(r"\d|kwh", note.lower())
        is_other_unit = SCALED.search(note) or (is_of_usage and OTHER_USAGE.search(text))
        is_other_money = IN_OTHER_MONEY.search(text) and not re.search("rate|price", text)
        if is_other_money or (is_other_unit and (ABOUT_FIGURES.match(text) or "£" in note)):
            session.refuse(f"The file says {quoted(note)}. {IN_OUR_UNITS}")
        session.warn(f"The file says {quoted(note)}. Check the kWh.", includes_losses(note))
        if is_of_usage and "mwh" in text.split():
            in_mwh |= unstated
    session.warn("Usage in MWh was converted to kWh.", bool(in_mwh))
    return in_mwh


def guess_fields(columns: Mapping[int, Column], numbers: Numbers) -> dict[str, list[int]]:
    """Return the columns that could hold each field. Where there are several, the reader asks."""
    found: dict[str, list[int]] = {field: [] for field in (*NAMES, "")}
    for index, column in columns.items():
        field = field_named(column.heading)
        if column.mostly(is_mpan) and not re.search("invoice|account|ref", column.words):
            field = "mpan"
        elif field in BANDS and any("£" in str(cell) for cell in column.distinct):
            field = ""
        elif (not field or column.holds_only(*YES, *NO)) and _holds_statuses(column):
            field = "status"
        found[field].append(index)

    def narrow(field: str, test: Callable[[Column], object]) -> None:
        found[field] = [index for index in found[field] if test(columns[index])] or found[field]

    spare = (i for i in found.pop("") if not NOT_OF_SUPPLY.search(columns[i].words))
    dates = [i for i in spare if columns[i].mostly(lambda c: is_dated(c) and not is_number(c))]
    if len(dates) == 2 and not (found["from"] or found["to"]):
        found["from"], found["to"] = dates[:1], dates[1:]
    for field in ("from", "to"):
        narrow(field, lambda column: column.mostly(is_dated))
    narrow("mpan", lambda column: column.mostly(is_mpan))
    narrow("period", lambda column: "year" not in column.words)
    figured = (index for field in (*BANDS, "amount", "vat") for index in found[field])
    figures = {index: _figures(columns[index], numbers) for index in figured}
    _set_aside_sums(found, figures)
    _set_aside_gross(found, columns, figures)
    narrow("amount", lambda column: WITHOUT_VAT.search(column.words))
    narrow("amount", lambda column: "billed" in column.words)
    for field in found.keys() - {"status"}:  # Columns that agree are no cause for a question.
        found[field] = sorted({str(columns[i].cells): i for i in found[field][::-1]}.values())
    return found


def _holds_statuses(column: Column) -> bool:
    if re.search("name|customer|occup|site|pay", column.words):
        return False
    texts = {column.words, *map(words, set(column.cells))}
    marks = (CANCELLED.fullmatch, CREDITED.fullmatch, UNISSUED.fullmatch, DOUBTFUL.search)
    is_marked = any(is_mark(text) for is_mark in marks for text in texts)
    says_vat = WITH_VAT.search(column.words) or any(map(WITH_VAT.search, texts))
    is_named = re.search(r"status|type|currency|^(units?|uom)( of measure\w*)?$", column.words)
    is_marked |= column.words in DEBIT_OR_CREDIT
    return is_marked or bool((is_named or says_vat) and not column.mostly(is_number))


def _set_aside_sums(found: dict[str, list[int]], figures: Mapping[int, list[Decimal]]) -> None:
    """Drop an amount that is the sum of the bands, as it is in kWh or else they are in pounds."""
    bands = (figures[found[band][0]] for band in BANDS if found[band])
    if any(sums := list(map(sum, zip(*bands, strict=False)))):
        found["amount"] = [index for index in found["amount"] if figures[index] != sums]


def _figures(column: Column, numbers: Numbers) -> list[Decimal]:
    figures = []
    for cell in column.cells[:20]:
        with suppress(ValueError):
            figures.append(numbers.read(cell))
    return figures


def _set_aside_gross(
    found: dict[str, list[int]], columns: Mapping[int, Column], figures: Mapping[int, list[Decimal]]
) -> None:
    """Take an amount as gross if the VAT beside it is not a rate of it, but of what is left."""
    for vat in found["vat"][:1]:
        for index in list(found["amount"]):
            is_stated = WITHOUT_VAT.search(columns[index].words)
            if not is_stated and not _is_vat_on(figures[vat], figures[index]):
                found["amount"].remove(index)
                net = [a - b for a, b in zip(figures[index], figures[vat], strict=False)]
                found["gross"] += [index] * _is_vat_on(figures[vat], net)


def _is_vat_on(vats: Sequence[Decimal], nets: Sequence[Decimal]) -> bool:
    return all(
        any(abs(net * rate - vat) <= Decimal("0.02") for rate in VAT_RATES)
        for vat, net in zip(vats, nets, strict=False)
    )

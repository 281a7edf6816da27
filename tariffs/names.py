"""Tariff names, from any of their spellings to the catalogue's."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from portal.errors import Refused
from portal.tables.cells import as_text, quoted
from tariffs.method.catalogue import TARIFFS

LONGEST_NAME = 120

# Each spelling, in lower case with single spaces, and the words that stand for it. Order matters.
_SPELLINGS = tuple(
    (re.compile(rf"\b(?:{pattern})\b"), words)
    for pattern, words in (
        (r"or ct|with residual|tariff|import", ""),
        (r"non ?dom(?:estic)?", "nondomestic"),
        (r"low voltage", "lv"),
        (r"high voltage", "hv"),
        (r"lvs|lv ?sub(?: ?station)?", "lv sub"),
        (r"site ?specific|ss", "site specific"),
        (r"agg|aggregate", "aggregated"),
        (r"related(?: mpans?)?", "related"),
        (r"(?:no|non|without) residual", "noresidual"),
        (r"no (?:rp|reactive(?: power)?)(?: charges?)?", "norp"),
        (r"(?:residual )?band ?(\d)", r"band\1"),
        (r"unmetered(?: suppl(?:y|ies))?|ums", "unmetered"),
    )
)


class UnknownTariff(Refused, ValueError):
    """A name is not one of the 32 tariffs, or could be several."""


@dataclass(frozen=True, slots=True)
class NamedTariff:
    """The tariff that a name means. With `is_storage`, it stands in for a Storage Import one."""

    name: str
    is_storage: bool = False


def read_tariff(text: str) -> NamedTariff:
    """The tariff that `text` names. Raises UnknownTariff, with a suggestion, otherwise."""
    if tariff := find_tariff(text):
        return tariff
    raise UnknownTariff(_advice(as_text(text)[:LONGEST_NAME]))


@lru_cache(maxsize=1024)
def find_tariff(text: str) -> NamedTariff | None:
    if len(text) > LONGEST_NAME:
        return None
    words = _words(text)
    is_storage = "storage" in words
    if is_storage:
        words = words - {"storage"} | {"noresidual"}
    name = _NAMES.get(words)
    return NamedTariff(name, is_storage) if name else None


@lru_cache(maxsize=1024)
def _advice(text: str) -> str:
    if not text:
        return "Give the tariff's name, such as Domestic Aggregated."
    if banded := _NAMES.get(_words(text) | {"band1"}):
        family = TARIFFS[banded].family
        return (
            f"{quoted(text)} needs its residual band. Write '{family} Band 1', or Band 2, 3 or 4, "
            f"or '{family} No Residual'. The customer's bill or supplier has the band."
        )
    names = {name.casefold(): name for name in TARIFFS}
    fuller = [name for words, name in _NAMES.items() if _words(text) and _words(text) < words]
    similar = [names[name] for name in get_close_matches(text.casefold(), names, n=1)]
    if suggestions := fuller or similar:
        return f"{quoted(text)} is not a tariff. Did you mean '{suggestions[0]}'?"
    return (
        f"{quoted(text)} is not a tariff. Use a name from the schedule of charges, "
        "such as 'Domestic Aggregated' or 'LV Site Specific Band 1'."
    )


def _words(text: str) -> frozenset[str]:
    plain = re.sub(r"[\W_]+", " ", text.casefold())
    for spelling, words in _SPELLINGS:
        plain = spelling.sub(words, plain)
    return frozenset(plain.split())


_NAMES = {_words(name): name for name in TARIFFS}

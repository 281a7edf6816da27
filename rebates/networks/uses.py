"""What a supply is for, in the everyday words that stand in for a tariff's name."""

import re
from enum import StrEnum
from functools import lru_cache

from tariffs.method.catalogue import DOMESTIC


class Use(StrEnum):
    HOME = "home"
    LANDLORD = "landlord"
    SHOP = "shop"
    LARGE_SITE = "large_site"
    GENERATOR = "generator"
    UNKNOWN = "unknown"

    @property
    def label(self) -> str:
        return _LABELS[self]

    @property
    def tariff(self) -> str:
        """Return the tariff that follows. Only the DNO knows the band of any but a home."""
        return DOMESTIC if self is Use.HOME else ""


_LABELS = {
    Use.HOME: "Home",
    Use.LANDLORD: "Landlord's supply",
    Use.SHOP: "Shop or office",
    Use.LARGE_SITE: "Large site",
    Use.GENERATOR: "Generator",
    Use.UNKNOWN: "Don't know",
}
CHOICES = tuple((use.value, use.label) for use in Use)


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{words.replace(', ', '|')})s?\b")


# The first that matches wins, so that "Landlord (domestic)" is not a home.
_WORDS = {
    Use.UNKNOWN: _any_of("(?:dont|do not) know, not sure, unsure, unknown, other, off ?peak"),
    Use.GENERATOR: _any_of("generator, generation, export, solar, pv, chp, turbine"),
    Use.LANDLORD: _any_of(
        "landlord, ll, communal, common (?:part|area), lift, stair, stairwell, lighting, "
        "plant room, car park, pump"
    ),
    Use.LARGE_SITE: _any_of("large, industrial, factory, half hourly, hh"),
    Use.SHOP: _any_of(
        "non ?(?:dom|domestic|residential), shop, office, retail, commercial, business, sme, "
        "cafe, restaurant, workshop, warehouse, gym"
    ),
    Use.HOME: _any_of(
        "home, house, household, flat, apartment, dwelling, domestic, dom, residential, "
        "residence, resi, studio, maisonette, penthouse"
    ),
}
_FILLERS = _any_of(
    r"a, an, and, or, the, i, supply, supplies, meter, site, unit, small, area, tariff, use, "
    r"customer, property, premise, panel, electricity, credit, smart, \d bed, student, leasehold"
)
# Suppliers' names for their products, which people copy from a bill.
_NIGHT_RATE = _any_of("(?:economy|econ?|e) ?(?:7|10|seven)")
_PRODUCTS = _any_of(
    "(?:flat|single|dual|two|day|night|1|2) rate, unrestricted, standard, variable, svt, fixed, "
    "fix, saver, flexible, flexi, tracker, agile, pre ?pay(?:ment)?, key meter, payg, "
    "pay as you go, deemed"
)
_DUOS_WORDS = _any_of("agg?regated?, specific, band, residual, related, lv, hv, unmetered")


@lru_cache(maxsize=1024)
def find_use(text: str) -> Use | None:
    """Return the use that everyday words or a supplier's product name, or else None."""
    words = _plain(text)
    is_product = bool(_PRODUCTS.search(words) or _NIGHT_RATE.search(words))
    words = _PRODUCTS.sub("", words)
    use = next((use for use, pattern in _WORDS.items() if pattern.search(words)), None)
    if is_product and not _DUOS_WORDS.search(words):
        return use or (Use.HOME if _NIGHT_RATE.search(words) else Use.UNKNOWN)
    for pattern in (*_WORDS.values(), _FILLERS):
        words = pattern.sub("", words)
    return None if words.strip() else use


@lru_cache(maxsize=4096)
def use_in_label(label: str) -> Use | None:
    """Return the use, other than a home, that a label such as "Shop 2" gives away."""
    words = _plain(label)
    if _WORDS[Use.HOME].search(words):  # "Flat above the shop"
        return None
    named = (Use.GENERATOR, Use.LANDLORD, Use.SHOP)
    return next((use for use in named if _WORDS[use].search(words)), None)


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", " ", re.sub("['\u2019]", "", text.casefold())).strip()

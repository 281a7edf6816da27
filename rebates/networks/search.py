"""Searching for networks, and for MPANs within one."""

import re

from django.db.models import Q, QuerySet, Value
from django.db.models.functions import Replace

from rebates.networks.models import ListedSupply, Network
from rebates.networks.mpans import CORE_LENGTH, parse_mpan

MAX_WORDS = 12


def mpan_in(text: str) -> str | None:
    """Return the core of an MPAN typed as a bill prints it, or None if it is not one."""
    try:
        return parse_mpan(text).core
    except ValueError:
        return None


def mpan_search(text: str) -> str:
    """Return what an MPAN must contain to match a search: its core, or any run of its digits.

    Text with no digits comes back as typed, and so matches no MPAN.
    """
    digits = "".join(filter(str.isdecimal, text))[-CORE_LENGTH:]
    return mpan_in(text) or digits or text.strip()


def rows_matching(text: str) -> Q:
    """Match a list's rows by part of the MPAN or, if the text has a word in it, by label."""
    if re.search(r"[^\W\d]{2}", text) and not mpan_in(text):
        return Q(label__icontains=" ".join(text.split()))
    return Q(mpan__contains=mpan_search(text))


def networks_listing(mpan: str) -> Q:
    return Q(pk__in=ListedSupply.objects.filter(mpan=mpan).values("network"))


def networks_matching(text: str) -> QuerySet[Network]:
    """Find networks by MPAN, the start of the postcode, or the network's or operator's name.

    The caller narrows these to what its user may see.
    """
    if mpan := mpan_in(text):
        return Network.objects.filter(networks_listing(mpan))
    matches = Q()
    for word in text.split()[:MAX_WORDS]:
        matches &= Q(name__icontains=word) | Q(operator__name__icontains=word)
    if code := "".join(text.split()).upper():
        matches |= Q(bare_postcode__istartswith=code) | Q(operator__company_number=code.zfill(8))
    return Network.objects.alias(bare_postcode=Replace("postcode", Value(" "))).filter(matches)

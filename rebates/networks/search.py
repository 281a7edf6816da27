"""Finding networks from whatever staff have to hand."""

from django.db.models import Q, QuerySet, Value
from django.db.models.functions import Replace

from rebates.networks.models import ListedSupply, Network
from rebates.networks.mpans import parse_mpan

MOST_WORDS = 12


def mpan_in(text: str) -> str | None:
    """The core of an MPAN typed as a bill prints it, with or without spaces and the top line."""
    try:
        return parse_mpan(text).core
    except ValueError:
        return None


def networks_matching(text: str) -> QuerySet[Network]:
    """By MPAN, by the start of the postcode, or by the name of the network or its operator.

    The caller narrows these to what its user may see.
    """
    if mpan := mpan_in(text):
        return Network.objects.filter(
            pk__in=ListedSupply.objects.filter(mpan=mpan).values("network")
        )
    matches = Q()
    for word in text.split()[:MOST_WORDS]:
        matches &= Q(name__icontains=word) | Q(operator__name__icontains=word)
    if code := "".join(text.split()).upper():
        matches |= Q(bare_postcode__istartswith=code) | Q(operator__company_number=code.zfill(8))
    return Network.objects.alias(bare_postcode=Replace("postcode", Value(" "))).filter(matches)

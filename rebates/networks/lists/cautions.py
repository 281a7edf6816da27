"""Warnings that a list will earn less than its operator may expect."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from django.conf import settings

from portal.bulk import batched
from portal.formatting import counted, first_few
from portal.tables.problems import Problem
from rebates.networks.describing import name_of
from rebates.networks.models import ListedSupply, Network
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply, by_mpan

EXAMPLES = 3


def cautions_for(network: Network, supplies: Sequence[Supply], today: date) -> list[Problem]:
    """Return the warnings that these rows earn on this network."""
    first = max(settings.SCHEME_START, network.fully_settled_from or date.min)
    last = min(today, network.last_day or today)
    others = Network.objects.filter(operator=network.operator_id).exclude(pk=network.pk)
    return [
        *(shortened_by_dates(supplies, Period(first, last)) if first <= last else []),
        *listed_elsewhere(supplies, others),
    ]


def shortened_by_dates(supplies: Iterable[Supply], days: Period) -> list[Problem]:
    """Warn of MPANs whose dates leave out some of `days`, or that are de-energised in them."""
    shortened, de_energised = [], []
    for own in by_mpan(supplies).values():
        if gaps := days.without([supply.period for supply in own]):
            shortened.append(f"{name_of(own[0])} earns nothing from {gaps[0]}")
        if any(s.is_energised is False and s.period.overlap(days) for s in own):
            de_energised.append(name_of(own[0]))
    warnings = []
    if shortened:
        warnings.append(
            f"Dates shorten the claim for {counted(len(shortened), 'MPAN')}: "
            f"{first_few(shortened, EXAMPLES)}. Give a date only if the supply itself was "
            "connected or removed then. A move, or a change of supplier, does not count."
        )
    if de_energised:
        warnings.append(
            f"De-energised days earn nothing, which affects {first_few(de_energised, EXAMPLES)}."
        )
    return [Problem(warning) for warning in warnings]


def listed_elsewhere(supplies: Sequence[Supply], networks: Iterable[Network]) -> list[Problem]:
    """Warn of MPANs that these networks list for the same days.

    Pass only the user's own networks, as the warning names them.
    """
    given = by_mpan(supplies)
    shared = defaultdict[Network, dict[str, str]](dict)
    rows = ListedSupply.objects.filter(network__in=networks).select_related("network")
    for mpans in batched(given):
        for row in rows.filter(mpan__in=mpans):
            if any(row.period.overlap(supply.period) for supply in given[row.mpan]):
                shared[row.network][row.mpan] = name_of(given[row.mpan][0])
    return [
        Problem(
            f"Your network {network} also lists {first_few(list(names.values()), EXAMPLES)}. "
            "We pay for an MPAN only once. Take it off one list, or give dates that do not overlap."
        )
        for network, names in shared.items()
    ]

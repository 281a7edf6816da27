"""The days for which a network can be claimed."""

from datetime import date

from django.conf import settings
from django.db.models import Min

from rebates.networks.models import Network
from tariffs.method.periods import ONE_DAY
from tariffs.method.window import Window, claim_window


def window_for(network: Network, request_date: date) -> Window:
    """Return the window of a claim made on this date. It leaves out an earlier operator's days."""
    first_day = network.fully_settled_from or date.min
    if network.predecessor and network.predecessor.last_day:
        first_day = max(first_day, network.predecessor.last_day + ONE_DAY)
    return claim_window(
        request_date=request_date,
        scottish=network.is_scottish,
        scheme_start=settings.SCHEME_START,
        qualified_from=first_day,
        qualified_to=network.last_day,
    )


def current_window(network: Network, today: date) -> Window:
    """Return the window of the network's live claim, or else of one that is made today."""
    request_date = network.claims.live().aggregate(first=Min("request_date"))["first"]
    return window_for(network, request_date or today)

"""Django imports this module at start-up, which registers every staff screen."""

from rebates.web.staff import (
    alternatives,
    charging_years,
    networks,
    operators,
    payments,
    records,
    review,
    uploads,
)

__all__ = [
    "alternatives",
    "charging_years",
    "networks",
    "operators",
    "payments",
    "records",
    "review",
    "uploads",
]

"""Where a claim's facts came from, summed up for its reviewer."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from rebates.claims.records.sources import Source, YearSources
from tariffs.labels import is_estimate
from tariffs.method.rounding import NIL

FACTS = {
    "tariff": "Tariff",
    "capacity": "Agreed capacity",
    "site": "Site",
    "energisation": "Energisation",
    "usage": "Usage",
}


def source_context(years: Sequence[YearSources]) -> dict[str, Any]:
    """Return the context of staff/review/screen/_sources.html."""
    facts = []
    for name, label in FACTS.items():
        pairs = {(mpan, getattr(own, name)) for year in years for mpan, own in year.by_mpan.items()}
        counts = Counter(source for _, source in pairs if source is not Source.NOT_NEEDED)
        if counts:
            facts.append((label, [(source, counts[source]) for source in Source if counts[source]]))
    return {
        "source_years": [(year.row.year, year.provisional) for year in years],
        "confirmed": sum((year.confirmed for year in years), NIL),
        "provisional": sum((year.provisional for year in years), NIL),
        "sources_are_estimates": is_estimate(*(year.row.current for year in years)),
        "fact_sources": facts,
    }

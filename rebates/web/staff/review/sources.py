"""Where a claim's facts came from, summed up for its reviewer."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from rebates.claims.models import ClaimYear
from rebates.claims.records.sources import Source, sources_of
from tariffs.labels import is_estimate
from tariffs.method.rounding import NIL

FACTS = {
    "tariff": "Tariff",
    "capacity": "Agreed capacity",
    "site": "Site",
    "energisation": "Energisation",
    "usage": "Usage",
}


def source_context(years: Sequence[ClaimYear]) -> dict[str, Any]:
    """Return the context of staff/review/screen/_sources.html, for the years that have figures."""
    rows = [row for row in years if row.current.value_set_id]
    sources = sources_of(rows)
    lines = [line for year in sources.values() for line in year.mpans]
    facts = []
    for name, label in FACTS.items():
        pairs = {(line.mpan, getattr(line, name)) for line in lines}
        counts = Counter(source for _, source in pairs if source is not Source.NOT_NEEDED)
        if counts:
            facts.append((label, [(source, counts[source]) for source in Source if counts[source]]))
    return {
        "source_years": [(row, sources[row.pk]) for row in rows],
        "confirmed": sum((year.confirmed for year in sources.values()), NIL),
        "provisional": sum((year.provisional for year in sources.values()), NIL),
        "sources_are_estimates": is_estimate(*(row.current for row in rows)),
        "fact_sources": facts,
    }

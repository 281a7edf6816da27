"""Publishing the values that ship with the portal. `shipped` reads this folder's files."""

from django.db import transaction

from tariffs import labels
from tariffs.estimates import estimates
from tariffs.models import ValueSet
from tariffs.publishing import draft_values, publish_values
from tariffs.shipped import FOLDER, YEAR, reference_values

__all__ = ["CREDIT", "FOLDER", "YEAR", "load_estimates", "load_reference", "reference_values"]

CREDIT = (
    "Reference values shipped with the portal. Published rates, pass-through adders, LLFCs and "
    "time bands: the schedules of charges of the DNOs and of Independent Power Networks, collected "
    "by Wessex Water in WessexWater/chellow-rates (MIT-0). Levels, residual and forecasts: "
    "computed from the DNO's published CDCM inputs with Franck Latrémolière's f20/power-models, "
    "so not the DNO's own model outputs."
)


@transaction.atomic
def load_reference(area: int) -> ValueSet:
    """Publish an area's reference values, unless it already has values for that year."""
    if current := ValueSet.objects.current(area, YEAR):
        return current
    draft = draft_values(values=reference_values(area), source=CREDIT, author=None)
    publish_values(draft=draft, publisher=None)
    return draft


@transaction.atomic
def load_estimates(area: int, *, up_to_year: int) -> None:
    """For the demo: publish an estimate for each year that has nothing, so that it can be paid."""
    filled = set(ValueSet.objects.published().filter(area=area).values_list("year", flat=True))
    for (_, year), estimate in estimates([area]).items():
        if year <= up_to_year and year not in filled:
            draft = draft_values(
                values=estimate.values, source=estimate.source, author=None, **labels.FLAGGED
            )
            publish_values(draft=draft, publisher=None)

"""Finding the scheme's years, and the values that a figure needs or why there are none."""

from django.conf import settings
from django.utils import timezone

from portal.areas import AREAS
from portal.errors import Refused
from tariffs.estimates import values_or_estimate
from tariffs.method.periods import year_label, year_of
from tariffs.models import ValueSet


def published_values(area: int, year: int, *, or_estimate: bool = False) -> ValueSet:
    """The year's values or, if asked, its estimate. Raises `Refused` if there are none."""
    find = values_or_estimate if or_estimate else ValueSet.objects.current
    if value_set := find(area, year):
        return value_set
    raise no_values(str(AREAS[area]), year)


def no_values(where: str, year: int) -> Refused:
    return Refused(
        f"There are no published values for {where} in {year_label(year)}. Publish them in "
        "the admin or, for 2022/23, run `manage.py load_reference`."
    )


def years_begun() -> list[tuple[int, str]]:
    """The scheme's charging years so far, latest first, as a form's choices."""
    years = range(year_of(timezone.localdate()), year_of(settings.SCHEME_START) - 1, -1)
    return [(year, year_label(year)) for year in years]

"""Finding the values that a figure needs, or saying why there are none."""

from portal.areas import AREAS
from portal.errors import Refused
from tariffs.method.periods import year_label
from tariffs.models import ValueSet


def published_values(area: int, year: int) -> ValueSet:
    if value_set := ValueSet.objects.current(area, year):
        return value_set
    raise no_values(str(AREAS[area]), year)


def no_values(where: str, year: int) -> Refused:
    return Refused(
        f"There are no published values for {where} in {year_label(year)}. Publish them in "
        "the admin or, for 2022/23, run `manage.py load_reference`."
    )

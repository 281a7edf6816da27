"""The choices at the top of a page: licence area, year and the page's own."""

from collections.abc import Mapping

from django import forms
from django.db.models import QuerySet
from django.utils import timezone

from portal.areas import area_choices
from rebates.alternatives.models import Schedule, Worksheet
from rebates.networks.models import Network
from rebates.web.staff.alternatives.pages.base import Page
from tariffs.method.periods import year_label, year_of
from tariffs.models import ValueSet


def choice_form(
    page: Page, query: Mapping[str, object], areas: frozenset[int], network: Network | None
) -> forms.Form:
    """The page's choices, bound to the query, with defaults for which there are figures."""
    areas = frozenset({network.area}) if network else areas
    values = ValueSet.objects.in_force().filter(area__in=areas)
    schedules = Schedule.objects.filter(area__in=areas)
    saved = Worksheet.objects.filter(page=page.name, area__in=areas, network=network)
    this_year = year_of(timezone.localdate())
    held: list[QuerySet[Worksheet] | QuerySet[ValueSet] | QuerySet[Schedule]]
    held = [saved, values.real(), values, schedules]
    found = [list(rows.order_by("-year", "area").values_list("area", "year")) for rows in held]
    known = [pair for pairs in found for pair in pairs]
    # Inputs that were saved come first, then the latest real values of a year that has begun.
    likely = [*found[0], *(pair for pair in known if pair[1] <= this_year)]
    asked = [pair for pair in likely if query.get("area") in (None, str(pair[0]))]
    area, year = next(iter(asked), (min(areas), this_year))

    fields: dict[str, forms.Field] = {}
    if not (network or page.is_national):
        fields["area"] = forms.TypedChoiceField(
            label="Licence area", choices=area_choices(areas), coerce=int, initial=area
        )
    years = sorted({this_year, *(year for _, year in known)})
    fields["year"] = forms.TypedChoiceField(
        label="Charging year",
        choices=[(each, year_label(each)) for each in years],
        coerce=int,
        initial=year,
    )
    fields |= page.choices(network)
    form = forms.Form({name: query.get(name, field.initial) for name, field in fields.items()})
    form.fields = fields
    return form

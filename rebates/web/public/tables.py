"""The public rebate tables."""

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from portal import files
from portal.areas import AREAS
from portal.tables.writer import to_xlsx
from rebates.web.public.home_chart import home_charts
from tariffs.estimates import public_tables
from tariffs.exports import rebate_table_for_people
from tariffs.labels import labelled_name
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import year_label
from tariffs.method.rebate_tariff import rebate_table
from tariffs.models import ValueSet


@require_safe
def tables(request: HttpRequest) -> HttpResponse:
    areas = sorted(public_tables(AREAS).items(), key=lambda item: AREAS[item[0]].name)
    return render(request, "public/tables.html", {"areas": areas})


@require_safe
def table(request: HttpRequest, area: int, year: int) -> HttpResponse:
    years = _years(area, year)
    value_set = years[year]
    rows = rebate_table(value_set.values)
    context = {
        "title": f"Rebates for {AREAS[area].name}, {year_label(year)}",
        "value_set": value_set,
        "years": years.values(),
        "charts": home_charts(years.values()),
        "boundaries": [
            (boundary, [row for row in rows if row.boundary is boundary]) for boundary in Boundary
        ],
    }
    return render(request, "public/table.html", context)


@require_safe
def table_spreadsheet(request: HttpRequest, area: int, year: int) -> HttpResponseBase:
    value_set = _years(area, year)[year]
    name = labelled_name(f"rebates-{area}-{year}", value_set)
    return files.download(f"{name}.xlsx", to_xlsx(rebate_table_for_people(value_set)), files.XLSX)


def _years(area: int, year: int) -> dict[int, ValueSet]:
    """Every year of the area that has a table. Raises `Http404` unless `year` is one."""
    years = public_tables([area]).get(area, {}) if area in AREAS else {}
    if year not in years:
        raise Http404
    return years

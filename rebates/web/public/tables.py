"""The rebate tables, and the page about the scheme."""

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from portal import files
from portal.areas import AREAS
from portal.tables.writer import to_xlsx
from tariffs.exports import rebate_table_for_people
from tariffs.labels import labelled_name
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import year_label
from tariffs.method.rebate_tariff import rebate_table
from tariffs.models import ValueSet


@require_safe
def tables(request: HttpRequest) -> HttpResponse:
    by_area: dict[int, list[ValueSet]] = {}
    for (area, _), value_set in sorted(ValueSet.objects.current_by_year(AREAS).items()):
        by_area.setdefault(area, []).append(value_set)
    areas = sorted(by_area.items(), key=lambda item: AREAS[item[0]].name)
    return render(request, "public/tables.html", {"areas": areas})


@require_safe
def table(request: HttpRequest, area: int, year: int) -> HttpResponse:
    value_set = _current(area, year)
    rows = rebate_table(value_set.values)
    context = {
        "title": f"Rebates for {AREAS[area].name}, {year_label(year)}",
        "value_set": value_set,
        "boundaries": [
            (boundary, [row for row in rows if row.boundary is boundary]) for boundary in Boundary
        ],
    }
    return render(request, "public/table.html", context)


@require_safe
def table_spreadsheet(request: HttpRequest, area: int, year: int) -> HttpResponseBase:
    value_set = _current(area, year)
    name = labelled_name(f"rebates-{area}-{year}", value_set)
    return files.download(f"{name}.xlsx", to_xlsx(rebate_table_for_people(value_set)), files.XLSX)


def _current(area: int, year: int) -> ValueSet:
    if value_set := ValueSet.objects.current(area, year):
        return value_set
    raise Http404

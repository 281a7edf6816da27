"""The pages that need no account."""

from typing import Any

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from portal.views import posted

from portal import files
from portal.areas import AREAS
from portal.formatting import labelled_name
from portal.tables.writer import to_xlsx
from rebates.public.estimating import estimate_rebate
from rebates.public.forms import CUSTOMER_KINDS
from rebates.public.journey import AREA, METER, Journey
from tariffs.exports import rebate_table_for_people
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import year_label
from tariffs.method.rebate_tariff import rebate_table
from tariffs.method.window import limit_years
from tariffs.models import ValueSet

ANSWERS = "estimate_answers"


def _journey(request: HttpRequest) -> Journey:
    return Journey(request.session.get(ANSWERS, {}))


def _next_page(journey: Journey) -> HttpResponse:
    step = journey.unanswered
    return redirect(step.url if step else "public:estimate_result")


@never_cache
def estimate(request: HttpRequest, name: str = METER.name) -> HttpResponse:
    journey = _journey(request)
    steps = list(journey.steps())
    position = next((index for index, step in enumerate(steps) if step.name == name), None)
    if position is None:
        return _next_page(journey)
    step = steps[position]
    form = journey.form(step, posted(request))
    if form.is_valid():
        journey.answers[name] = form.cleaned_data
        request.session[ANSWERS] = journey.answers
        request.session.pop("estimate", None)
        if carried := journey.for_a_claim:
            request.session["estimate"] = carried
        later = list(journey.steps())[position + 1 :]
        if later and "change" not in request.GET:
            return redirect(later[0].url)
        return _next_page(journey)
    context = {
        "title": step.heading,
        "caption": "Estimate your rebate",
        "form": form,
        "help": step.help,
        "help_title": step.help_title,
        "back_url": steps[position - 1].url if position else "",
    }
    return render(request, step.template, context)


@never_cache
@require_safe
def estimate_result(request: HttpRequest) -> HttpResponse:
    journey = _journey(request)
    if journey.unanswered:
        return _next_page(journey)
    answers = list(journey.summary())
    context: dict[str, Any] = {"answers": answers, "back_url": answers[-1][0].url}
    if no_rebate := journey.no_rebate:
        return render(request, "public/no_rebate.html", context | {"no_rebate": no_rebate})
    found = estimate_rebate(
        area=journey.answer(AREA),
        boundary=journey.boundary,
        customers=journey.customers,
        today=timezone.localdate(),
    )
    context |= {
        "estimate": found,
        "lines": [(CUSTOMER_KINDS[line.tariff], line) for line in found.lines],
        "is_boundary_assumed": journey.is_boundary_assumed,
    }
    return render(request, "public/result.html", context)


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
    name = labelled_name(f"rebates-{area}-{year}", value_set.is_illustrative)
    return files.download(f"{name}.xlsx", to_xlsx(rebate_table_for_people(value_set)), files.XLSX)


def _current(area: int, year: int) -> ValueSet:
    if value_set := ValueSet.objects.current(area, year):
        return value_set
    raise Http404


@require_safe
def scheme(request: HttpRequest) -> HttpResponse:
    context = {
        "scheme_start": settings.SCHEME_START,
        "limit_years": limit_years(scottish=False),
        "scottish_limit_years": limit_years(scottish=True),
    }
    return render(request, "public/scheme.html", context)

"""The estimate: a question a page, then the result."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from portal.views import posted
from rebates.web.public.estimating import estimate_rebate
from rebates.web.public.forms import CUSTOMER_KINDS
from rebates.web.public.journey import AREA, METER, Journey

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

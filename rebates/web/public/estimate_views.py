"""The estimate: its questions, then the result."""

from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from rebates.web.public.estimating import estimate_rebate
from rebates.web.public.forms import CUSTOMER_KINDS
from rebates.web.public.journey import METER, Journey


@never_cache
def estimate(request: HttpRequest, name: str = METER.name) -> HttpResponse:
    is_new = name == METER.name and "run" not in request.GET
    journey = Journey() if is_new else Journey.resume(request)
    result_url = reverse("public:estimate_result", query={"run": journey.run})
    return journey.serve(request, name, partial(redirect, result_url))


@never_cache
@require_safe
def estimate_result(request: HttpRequest) -> HttpResponse:
    journey = Journey.resume(request)
    if page := journey.unanswered:
        return redirect(journey.url(page))
    *_, last_page = journey.steps()
    context: dict[str, Any] = {"journey": journey, "back_url": journey.url(last_page)}
    if no_rebate := journey.no_rebate:
        return render(request, "public/no_rebate.html", context | {"no_rebate": no_rebate})
    found = estimate_rebate(
        area=journey.area,
        boundary=journey.boundary,
        customers=journey.customers,
        today=timezone.localdate(),
    )
    context |= {
        "estimate": found,
        "lines": [(CUSTOMER_KINDS[line.tariff], line) for line in found.lines],
        "claim_url": _claim_url(request, journey),
    }
    return render(request, "public/result.html", context)


def _claim_url(request: HttpRequest, journey: Journey) -> str:
    start_url = reverse("networks:start", query=journey.claim_query)
    if request.user.is_authenticated:
        return start_url
    return reverse("account_signup", query={"next": start_url})

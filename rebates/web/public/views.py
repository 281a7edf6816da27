"""The public page about the scheme."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from tariffs.method.window import limit_years


@require_safe
def scheme(request: HttpRequest) -> HttpResponse:
    context = {
        "scheme_start": settings.SCHEME_START,
        "limit_years": limit_years(scottish=False),
        "scottish_limit_years": limit_years(scottish=True),
    }
    return render(request, "public/scheme.html", context)

"""Who the operator's pages are for."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache

View = Callable[..., HttpResponseBase]


def operator_page(view: View) -> View:
    """Send visitors to sign in and staff to the admin, and keep the page out of caches."""

    @wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.user.is_staff:
            return redirect("admin:index")
        return view(request, *args, **kwargs)

    return never_cache(login_required(guarded))

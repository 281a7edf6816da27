"""What the operator's views share: finding a user's own records, and showing one form."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.utils.http import url_has_allowed_host_and_scheme

from portal.access import signed_in
from portal.forms import refusals_on
from rebates.claims.models import Claim
from rebates.networks.models import Network
from rebates.operators.models import Operator


def own_operator(request: HttpRequest, pk: int) -> Operator:
    return get_object_or_404(Operator.objects.visible_to(signed_in(request)), pk=pk)


def own_network(request: HttpRequest, pk: int) -> Network:
    networks = Network.objects.visible_to(signed_in(request))
    return get_object_or_404(networks.select_related("operator"), pk=pk)


def own_claim(request: HttpRequest, pk: int) -> Claim:
    claims = Claim.objects.visible_to(signed_in(request))
    return get_object_or_404(claims.select_related("network__operator"), pk=pk)


def posted(request: HttpRequest) -> QueryDict | None:
    """What to bind a form to. A post with nothing ticked is empty, and still an answer."""
    return request.POST if request.method == "POST" else None


def next_url(request: HttpRequest, default: str) -> str:
    """The page that sent the user here with `?next=`, if it is one of ours."""
    wanted = request.GET.get("next", "")
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return wanted if is_ours and wanted.isprintable() else default


def form_page(
    request: HttpRequest,
    form: forms.Form,
    save: Callable[..., HttpResponse],
    template: str = "form_page.html",
    *,
    blame: str | None = None,
    **context: Any,
) -> HttpResponse:
    """Call `save` with a valid form's values, or show the form. A refusal goes on field `blame`."""
    if form.is_valid():
        with refusals_on(form, blame):
            return save(**form.cleaned_data)
    return render(request, template, {"form": form, **context})

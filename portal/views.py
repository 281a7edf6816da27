"""What the views of every app share: binding a form, showing it, and reporting a refusal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.template.response import TemplateResponse
from django.utils.http import url_has_allowed_host_and_scheme

from portal.errors import Refused
from portal.forms import refusals_on


def posted(request: HttpRequest) -> QueryDict | None:
    """A form's data. Unlike `request.POST or None`, it binds a post in which nothing was chosen."""
    return request.POST if request.method == "POST" else None


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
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
    return TemplateResponse(request, template, {"form": form, **context})


@contextmanager
def refusals_as_messages(request: HttpRequest) -> Iterator[None]:
    """Catch a refusal and show it on the next page, for actions that have no form."""
    try:
        yield
    except Refused as refusal:
        messages.error(request, str(refusal))


def next_url(request: HttpRequest, default: str) -> str:
    """The page that sent the user here with `?next=`, if it is one of ours."""
    wanted = request.GET.get("next", "")
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return wanted if is_ours and wanted.isprintable() else default

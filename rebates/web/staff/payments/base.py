"""What finance's admin pages share."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib import messages
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.template.loader import render_to_string

from portal.access import signed_in
from portal.admin.base import RoleAdmin, Section
from portal.models import Role
from portal.views import refusals_as_messages
from rebates.payments.models import PaymentRun

M = TypeVar("M", bound=Model)


class FinanceAdmin(RoleAdmin[M]):
    roles = (Role.FINANCE, Role.AUDITOR)
    section = Section.FINANCE

    def get_queryset(self, request: HttpRequest) -> QuerySet[M]:
        everything: Any = super().get_queryset(request)
        visible: QuerySet[M] = everything.visible_to(signed_in(request))
        return visible


def can_act_on(request: HttpRequest, run: PaymentRun) -> bool:
    return signed_in(request).areas_for(Role.FINANCE).issuperset(run.areas)


def status_tag(of: Model) -> str:
    return render_to_string("payments/_status.html", {"of": of})


def done(request: HttpRequest, message: str, url: str) -> HttpResponse:
    messages.success(request, message)
    return redirect(url)


def file_or_refusal(
    request: HttpRequest, take: Callable[[], HttpResponseBase], url: str
) -> HttpResponseBase:
    with refusals_as_messages(request):
        return take()
    return redirect(url)

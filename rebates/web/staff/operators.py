"""Operators as staff see them. An operator changes its own details."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.decorators import method_decorator
from django.views.decorators.http import require_safe

from portal import audit
from portal.access import signed_in
from portal.admin.base import RoleAdmin, Section
from portal.models import Role
from portal.paging import page_of
from rebates.operators.models import Operator

RECENT_EVENTS = 20


@admin.register(Operator)
class OperatorAdmin(RoleAdmin[Operator]):
    roles = (Role.REVIEWER, Role.FINANCE, Role.AUDITOR)
    section = Section.NETWORKS
    menu_order = 20
    list_display = ["name", "company_number", "postcode", "contact_name", "contact_email"]
    search_fields = ["name", "company_number", "postcode", "contact_email"]
    search_help_text = "by name, company number, postcode or contact's email"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Operator]:
        return Operator.objects.visible_to(signed_in(request))

    @method_decorator(require_safe)
    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        operator, user = self.get_object(request, object_id), signed_in(request)
        networks = operator.networks.visible_to(user)
        return self.page(
            request,
            "staff/operators/operator.html",
            operator.name,
            operator=operator,
            account=operator.bank_account,
            members=operator.memberships.select_related("user").order_by("user__email"),
            page=page_of(request, networks),
            sees_money=networks.filter(
                area__in=user.areas_for(Role.FINANCE, Role.AUDITOR)
            ).exists(),
            events=audit.history(operator, viewer=user)[:RECENT_EVENTS],
        )

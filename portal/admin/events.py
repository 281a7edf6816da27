"""The audit log, and who holds which role, for auditors."""

import json
from collections.abc import Collection
from typing import Any

from django.apps import apps
from django.conf import settings
from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.html import format_html_join
from django.utils.text import capfirst

from portal.access import signed_in
from portal.admin.base import Link, RoleAdmin
from portal.admin.filters import area_filter
from portal.areas import AREAS
from portal.files import CSV, download
from portal.log_export import export_log
from portal.models import Event, Role
from portal.role_holders import role_holders

ROLES_TITLE = "Who holds which role"


@admin.register(Event)
class EventAdmin(RoleAdmin[Event]):
    roles = (Role.AUDITOR,)
    menu_label = "Audit log"
    menu_order = 30
    list_display = ["at", "who", "what", "about", "licence_area"]
    list_filter = [area_filter(), "at"]
    search_fields = ["summary", "action", "actor__email", "actor__name"]
    fields = ["at", "who", "what", "about", "licence_area", "action", "particulars"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Event]:
        return Event.objects.visible_to(signed_in(request)).select_related("actor")

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("export/", self.export, "export"),
            self.route("roles/", self.roles_held, "roles"),
            *super().get_urls(),
        ]

    def menu(self, request: HttpRequest) -> list[Link]:
        return [*super().menu(request), self.link(ROLES_TITLE, "roles")]

    def export(self, request: HttpRequest) -> HttpResponseBase:
        """Download every event that the list's search and filters match."""
        try:
            events = super().get_changelist_instance(request).queryset
        except IncorrectLookupParameters:
            return redirect(self.url("changelist"))
        content = export_log(events, auditor=signed_in(request))
        return download(f"audit-log-{timezone.localdate()}.csv", content, CSV)

    def roles_held(self, request: HttpRequest) -> HttpResponseBase:
        return self.page(
            request,
            "admin/portal/event/roles.html",
            ROLES_TITLE,
            holders=role_holders(signed_in(request).areas_for(Role.AUDITOR)),
            is_strict=settings.STRICT_CONTROLS,
            crumbs=[],
        )

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        _name_subjects(changelist.result_list)
        return changelist

    def get_object(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Event:
        event = super().get_object(request, *args, **kwargs)
        _name_subjects([event])
        return event

    def who(self, event: Event) -> str:
        return str(event.actor or "The portal")

    def what(self, event: Event) -> str:
        return event.summary

    def about(self, event: Any) -> str:
        return str(event.subject_name)

    def licence_area(self, event: Event) -> str:
        return str(AREAS[event.area]) if event.area else "None"

    def particulars(self, event: Event) -> str:
        lines = (
            (name, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))
            for name, value in event.details.items()
        )
        return format_html_join("", "<p>{}: {}</p>", lines) or "None"


def _name_subjects(events: Collection[Any]) -> None:
    """Set each event's `subject_name`, in one query for each kind of subject."""
    for kind in {event.subject_type for event in events}:
        model = apps.get_model(kind)
        own = [event for event in events if event.subject_type == kind]
        found = model._base_manager.select_related().in_bulk({event.subject_id for event in own})
        for event in own:
            name = found.get(event.subject_id, f"number {event.subject_id}")
            event.subject_name = f"{capfirst(model._meta.verbose_name)}: {name}"

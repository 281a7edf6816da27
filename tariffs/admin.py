"""Where the Charging role enters a year's values, and where auditors read them."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.files import File
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.urls import URLPattern
from django.utils import timezone
from django.utils.html import format_html
from django.views.decorators.http import require_POST

from portal import audit, files
from portal.access import require_role, signed_in
from portal.admin.base import Link, RoleAdmin, Section
from portal.admin.filters import area_filter
from portal.errors import Refused
from portal.formatting import counted
from portal.models import Role
from portal.security.ratelimit import rate_limited
from portal.tables.problems import UnreadableFile
from portal.tables.writer import to_xlsx
from portal.views import posted
from tariffs import drafting, publishing, review
from tariffs.cdcm.template import values_template
from tariffs.forms import AreaAndYearForm, PublishForm, ScheduleForm, ValuesForm
from tariffs.labels import labelled_name
from tariffs.method.periods import year_label, year_of
from tariffs.models import ValueSet

TEMPLATES = "admin/tariffs/valueset"


@admin.register(ValueSet)
class ValueSetAdmin(RoleAdmin[ValueSet]):
    roles = (Role.CHARGING, Role.AUDITOR)
    section = Section.CHARGING
    menu_label = "Charging years"
    menu_order = 10
    list_display = ["charging_year", "area", "state", "published_at"]
    list_filter = [area_filter()]
    ordering = ["is_illustrative", "-year", "area", "-pk"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[ValueSet]:
        value_sets = ValueSet.objects.visible_to(signed_in(request)).with_replacement()
        return value_sets.without_figures().order_by(*self.ordering)

    @admin.display(ordering="year")
    def charging_year(self, value_set: ValueSet) -> str:
        return format_html(
            '{}<span class="visually-hidden">: {}</span>', year_label(value_set.year), value_set
        )

    def state(self, value_set: ValueSet) -> str:
        return render_to_string(f"{TEMPLATES}/_state.html", {"value_set": value_set})

    def menu(self, request: HttpRequest) -> list[Link]:
        add = [self.link("Add a year", "upload")] if _charging_areas(request) else []
        return [*super().menu(request), *add]

    def home_panel(self, request: HttpRequest) -> str:
        if not (areas := _charging_areas(request)):
            return ""
        value_sets = ValueSet.objects.filter(area__in=areas).without_figures()
        context = {
            "gaps": review.gaps(value_sets, areas, up_to=year_of(timezone.localdate())),
            "drafts": value_sets.filter(published_at=None).order_by("area", "year", "pk"),
        }
        return render_to_string(f"{TEMPLATES}/_home_panel.html", context, request)

    def get_urls(self) -> list[URLPattern]:
        limited = rate_limited("upload")
        return [
            self.route("upload/", limited(self.upload_view), "upload", Role.CHARGING),
            self.route("start/", self.start_view, "start", Role.CHARGING),
            self.route("<int:pk>/fill/", limited(self.fill_view), "fill", Role.CHARGING),
            self.route("<int:pk>/publish/", self.publish_view, "publish", Role.CHARGING),
            self.route("<int:pk>/discard/", self.discard_view, "discard", Role.CHARGING),
            self.route(
                "<int:pk>/correct/", require_POST(self.correct_view), "correct", Role.CHARGING
            ),
            self.route("<int:pk>/template/", self.template_view, "template"),
            self.route("<int:pk>/files/<int:file_id>/", self.file_view, "file"),
            *super().get_urls(),
        ]

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        return super().changelist_view(request, {"may_change": bool(_charging_areas(request))})

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        value_set = self.get_object(request, object_id)
        return self.page(
            request,
            f"{TEMPLATES}/detail.html",
            str(value_set),
            value_set=value_set,
            review=review.Review(value_set),
            may_change=value_set.area in _charging_areas(request),
            events=audit.history(value_set, viewer=signed_in(request)),
        )

    def upload_view(self, request: HttpRequest) -> HttpResponse:
        def save(upload: "File[bytes]") -> HttpResponse:
            draft = drafting.draft_from_schedule(upload=upload, author=signed_in(request))
            return self._show(request, draft)

        return self._upload_page(request, "Add a charging year", ScheduleForm, save, "upload.html")

    def start_view(self, request: HttpRequest) -> HttpResponse:
        def save(area: int, year: int) -> HttpResponse:
            draft = drafting.draft_from_earlier(area=area, year=year, author=signed_in(request))
            return self._show(request, draft)

        return self.form_page(
            request,
            "Add a year without its schedule",
            AreaAndYearForm(posted(request), areas=_charging_areas(request)),
            save,
            intro="The draft takes its time bands and LLFCs from the area's latest values. "
            "Your file must then give the published rates and pass-through adders too.",
            button="Start the draft",
        )

    def fill_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        draft = self._to_change(request, pk)

        def save(upload: "File[bytes]") -> HttpResponse:
            drafting.fill_draft(draft=draft, upload=upload, author=signed_in(request))
            return self._show(request, draft)

        title = "Upload the figures from the CDCM model"
        return self._upload_page(request, title, ValuesForm, save, "fill.html", **self._on(draft))

    def publish_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        draft = self._to_change(request, pk)

        def save(seen: str) -> HttpResponse:
            publishing.publish_values(draft=draft, publisher=signed_in(request), seen=seen)
            return self._show(request, draft, f"{draft} is published.")

        return self.form_page(
            request,
            "Publish these values",
            PublishForm(posted(request), initial={"seen": request.GET.get("seen", draft.sha256)}),
            save,
            intro="Claims in this area will be calculated with these values, and the rebate table "
            "becomes public. Published values never change: a correction is a new version.",
            button="Publish",
            **self._on(draft),
        )

    def discard_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        draft = self._to_change(request, pk)

        def save() -> HttpResponse:
            publishing.discard_draft(draft=draft, user=signed_in(request))
            messages.success(request, "The draft has been discarded.")
            return redirect("admin:tariffs_valueset_changelist")

        return self.form_page(
            request,
            "Discard this draft",
            forms.Form(posted(request)),
            save,
            intro="No claim has used it. To bring it back you would upload its files again.",
            button="Discard the draft",
            is_destructive=True,
            **self._on(draft),
        )

    def correct_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        value_set = self._to_change(request, pk)
        try:
            draft = drafting.draft_from_earlier(
                area=value_set.area, year=value_set.year, author=signed_in(request)
            )
        except Refused as refusal:
            messages.error(request, str(refusal))
            return self._show(request, value_set)
        return self._show(
            request, draft, "This draft is a copy. Download it, correct it and upload it."
        )

    def template_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        value_set = self.get_object(request, str(pk))
        name = labelled_name(f"cdcm-values-{value_set.area}-{value_set.year}", value_set)
        return files.download(
            f"{name}.xlsx", to_xlsx(values_template(value_set.values)), files.XLSX
        )

    def file_view(self, request: HttpRequest, pk: int, file_id: int) -> HttpResponseBase:
        value_set = self.get_object(request, str(pk))
        return files.download_stored(get_object_or_404(value_set.files, pk=file_id))

    def _to_change(self, request: HttpRequest, pk: int) -> ValueSet:
        value_set = self.get_object(request, str(pk))
        require_role(signed_in(request), Role.CHARGING, value_set.area)
        return value_set

    def _on(self, value_set: ValueSet) -> dict[str, Any]:
        """The context of a page that acts on one set of values."""
        return {"value_set": value_set, **self.below(value_set)}

    def _show(self, request: HttpRequest, value_set: ValueSet, message: str = "") -> HttpResponse:
        if message:
            messages.success(request, message)
        return redirect(self.url("change", value_set.pk))

    def _upload_page(
        self,
        request: HttpRequest,
        title: str,
        form_class: type[forms.Form],
        save: Callable[..., HttpResponse],
        template: str,
        **context: Any,
    ) -> HttpResponse:
        """A form page that lists an unreadable file's problems by row and column."""
        form = form_class(posted(request), request.FILES or None)
        if form.is_valid():
            try:
                return save(**form.cleaned_data)
            except UnreadableFile as refusal:
                context["problems"] = refusal.problems
                found = counted(len(refusal.problems), "problem")
                form.add_error("upload", f"We found {found} in this file, so nothing was saved.")
            except Refused as refusal:
                form.add_error("upload", str(refusal))
        template = f"{TEMPLATES}/{template}"
        return self.page(request, template, title, form=form, button="Upload", **context)


def _charging_areas(request: HttpRequest) -> list[int]:
    return sorted(signed_in(request).areas_for(Role.CHARGING))

"""Where the Charging role enters a year's values, and where auditors read them."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.conf import settings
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
from portal.second_person import second_people, why_not_second_person
from portal.security.ratelimit import rate_limited
from portal.tables.problems import UnreadableFile
from portal.tables.writer import to_xlsx
from portal.views import posted
from tariffs import drafting, labels, publishing, review
from tariffs.cdcm.template import values_template
from tariffs.forms import (
    AreaAndYearForm,
    PublishForm,
    RateForm,
    RequestForm,
    ScheduleForm,
    ValuesForm,
)
from tariffs.labels import labelled_name
from tariffs.method.catalogue import DOMESTIC
from tariffs.method.periods import year_label, year_of
from tariffs.method.rates import COMPONENTS
from tariffs.modelling import inputs_behind, workbook_for
from tariffs.models import ValueSet
from tariffs.tracing import RateTrace

TEMPLATES = "admin/tariffs/valueset"


@admin.register(ValueSet)
class ValueSetAdmin(RoleAdmin[ValueSet]):
    roles = (Role.CHARGING, Role.AUDITOR)
    section = Section.CHARGING
    menu_label = "Charging years"
    menu_order = 10
    list_display = ["charging_year", "area", "state", "published_at"]
    list_filter = [area_filter()]
    ordering = [labels.COLUMN, "-year", "area", "-pk"]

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
        this_year, waiting = year_of(timezone.localdate()), self.pounds_waiting(areas)
        gaps = {
            area: {year: waiting.get((area, year)) for year in years}
            for area, years in review.gaps(value_sets, areas, up_to=this_year).items()
        }
        context = {
            "gaps": gaps,
            "this_year": this_year,
            "total": sum(pounds or 0 for years in gaps.values() for pounds in years.values()),
            "drafts": value_sets.filter(published_at=None).order_by("area", "year", "pk"),
        }
        return render_to_string(f"{TEMPLATES}/_home_panel.html", context, request)

    def pounds_waiting(self, areas: Sequence[int]) -> Mapping[tuple[int, int], Decimal]:
        """The rebates that wait for values, by area and year. `rebates` overrides this."""
        return {}

    def get_urls(self) -> list[URLPattern]:
        limited = rate_limited("upload")
        return [
            self.route("upload/", limited(self.upload_view), "upload", Role.CHARGING),
            self.route("start/", self.start_view, "start", Role.CHARGING),
            self.route("<int:pk>/fill/", limited(self.fill_view), "fill", Role.CHARGING),
            self.route("<int:pk>/publish/", self.publish_view, "publish", Role.CHARGING),
            self.route("<int:pk>/residual/", self.residual_view, "residual", Role.CHARGING),
            self.route("<int:pk>/discard/", self.discard_view, "discard", Role.CHARGING),
            self.route(
                "<int:pk>/correct/", require_POST(self.correct_view), "correct", Role.CHARGING
            ),
            self.route("<int:pk>/template/", self.template_view, "template"),
            self.route("<int:pk>/inputs/", self.inputs_view, "inputs"),
            self.route("<int:pk>/trace/", self.trace_view, "trace", *Role),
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
            why_not_publisher=_why_not_publisher(request, value_set),
            has_inputs=inputs_behind(value_set) is not None,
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
            "Its rates then come from your file, with no schedule to confirm them.",
            button="Start the draft",
        )

    def fill_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        draft = self._to_change(request, pk)

        def save(upload: "File[bytes]") -> HttpResponse:
            drafting.fill_draft(draft=draft, upload=upload, author=signed_in(request))
            return self._show(request, draft)

        title = "Upload the CDCM inputs"
        return self._upload_page(request, title, ValuesForm, save, "fill.html", **self._on(draft))

    def publish_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """Publish or, for someone who needs a second person, ask for one."""
        draft, user = self._to_change(request, pk), signed_in(request)
        must_ask = bool(_why_not_publisher(request, draft))

        def publish(seen: str) -> HttpResponse:
            publishing.publish_values(draft=draft, publisher=user, seen=seen)
            return self._show(request, draft, f"{draft} is published.")

        def ask(seen: str, reason: str) -> HttpResponse:
            publishing.request_publication(draft=draft, requester=user, reason=reason, seen=seen)
            return self._show(request, draft, "The draft now waits for a second person.")

        form_class = RequestForm if must_ask else PublishForm
        return self.form_page(
            request,
            "Ask a colleague to publish" if must_ask else "Publish these values",
            form_class(posted(request), initial=_seen(request, draft)),
            ask if must_ask else publish,
            f"{TEMPLATES}/publish.html",
            review=review.Review(draft),
            must_ask=must_ask,
            colleagues=must_ask and second_people(first=user, role=Role.CHARGING, area=draft.area),
            button="Send for checking" if must_ask else "Publish",
            **self._on(draft),
        )

    def residual_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        draft = self._to_change(request, pk)

        def save(seen: str) -> HttpResponse:
            drafting.take_residual_as_difference(draft=draft, author=signed_in(request), seen=seen)
            return self._show(request, draft, "The residual is now the difference.")

        return self.form_page(
            request,
            "Take the residual as the difference",
            PublishForm(posted(request), initial=_seen(request, draft)),
            save,
            f"{TEMPLATES}/residual.html",
            button="Take the residual as the difference",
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
        figures = "inputs" if inputs_behind(draft) else "template of levels"
        message = f"This draft is a copy. Download its {figures}, and upload your corrections."
        return self._show(request, draft, message)

    def template_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        value_set = self.get_object(request, str(pk))
        name = labelled_name(f"cdcm-values-{value_set.area}-{value_set.year}", value_set)
        return files.download(
            f"{name}.xlsx", to_xlsx(values_template(value_set.values)), files.XLSX
        )

    def inputs_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        value_set = self.get_object(request, str(pk))
        name = f"cdcm-inputs-{value_set.area}-{value_set.year}.xlsx"
        return files.download(name, to_xlsx(*workbook_for(value_set)), files.XLSX)

    def trace_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = signed_in(request)
        value_set = get_object_or_404(ValueSet.objects.traceable_by(user), pk=pk)
        form = RateForm({"tariff": DOMESTIC, "rate": COMPONENTS[0].name, **request.GET.dict()})
        context = {"value_set": value_set, "form": form, "caption": str(value_set)}
        if form.is_valid() and value_set.is_complete:
            context["trace"] = RateTrace(value_set, **form.cleaned_data)
        if ValueSet.objects.visible_to(user).filter(pk=pk).exists():
            context |= self.below(value_set)
        return self.page(request, f"{TEMPLATES}/trace.html", "Follow a rate back", **context)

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
                message = f"We found {found} in this file, so nothing was saved. See below."
                form.add_error("upload", message)
            except Refused as refusal:
                form.add_error("upload", str(refusal))
        template = f"{TEMPLATES}/{template}"
        return self.page(request, template, title, form=form, button="Upload", **context)


def _charging_areas(request: HttpRequest) -> list[int]:
    return sorted(signed_in(request).areas_for(Role.CHARGING))


def _seen(request: HttpRequest, draft: ValueSet) -> dict[str, str]:
    """A form's record of which figures the person had in front of them."""
    return {"seen": request.GET.get("seen", draft.sha256)}


def _why_not_publisher(request: HttpRequest, draft: ValueSet) -> str:
    """Why this person cannot be the one to publish, or nothing."""
    if not settings.STRICT_CONTROLS:
        return ""
    if draft.requested_by is None:
        return "Two people must agree to a year's values."
    user = signed_in(request)
    return why_not_second_person(first=draft.requested_by, second=user, role=Role.CHARGING)

"""The later years and adjustments of standing claims."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.contrib import admin, messages
from django.db.models import Prefetch, QuerySet, prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, reverse
from django.utils import timezone

from portal.access import signed_in
from portal.admin.base import Link, RoleAdmin, Section
from portal.admin.filters import area_filter
from portal.areas import AREAS
from portal.formatting import counted, labelled
from portal.models import Role
from portal.paging import page_of
from portal.views import posted
from rebates.claims.models import CalculationDetail, ClaimYear, Statement
from rebates.claims.models.calculations import ClaimYearQuerySet
from rebates.review import bulk
from rebates.review.approval import approve_year, causes_of_change
from rebates.review.flags import flags_for
from rebates.web.staff.review import queue
from rebates.web.staff.review.forms import AnnualRunForm, ApproveYearsForm
from tariffs.lookup import years_begun
from tariffs.method.periods import year_label
from tariffs.method.rounding import NIL


class KindFilter(admin.SimpleListFilter):
    title = "kind"
    parameter_name = "kind"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("new", "New years"), ("change", "Adjustments")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        kind = self.value()
        return queryset.filter(statement__isnull=kind == "new") if kind else queryset


class YearFilter(admin.SimpleListFilter):
    title = "year"
    parameter_name = "in_year"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(str(year), label) for year, label in years_begun()]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        is_offered = self.value() in dict(self.lookup_choices)
        return queryset.filter(year=self.value()) if is_offered else queryset


@dataclass(frozen=True)
class MpanChange:
    """`before` and `after` are None where the MPAN was held or not listed."""

    mpan: str
    before: Decimal | None
    after: Decimal | None
    reason: str

    @property
    def difference(self) -> Decimal:
        return (self.after or NIL) - (self.before or NIL)


def mpan_changes(row: ClaimYear) -> list[MpanChange]:
    """How the latest calculation differs from the approved one, largest difference first."""
    if row.statement is None:
        return []
    before = {line.mpan: line.rebate for line in row.statement.calculation.working.lines}
    after = {line.mpan: line for line in row.current.working.lines}
    changes = [
        MpanChange(mpan, before.get(mpan), line.rebate, line.obstacle)
        if (line := after.get(mpan))
        else MpanChange(mpan, before[mpan], None, "No days in this year now.")
        for mpan in sorted(before.keys() | after.keys())
    ]
    changed = [change for change in changes if change.before != change.after]
    return sorted(changed, key=lambda change: -abs(change.difference))


def _summary(statements: list[Statement]) -> str:
    is_illustrative = any(each.calculation.is_illustrative for each in statements)
    total = labelled(sum(statement.difference for statement in statements), is_illustrative)
    return f"You approved {counted(len(statements), 'statement')}, for {total}."


class ClaimYearAdmin(RoleAdmin[ClaimYear]):
    roles = (Role.REVIEWER,)
    section = Section.CLAIMS
    menu_label = "Years to approve"
    menu_order = 20
    change_list_template = "staff/review/years.html"
    list_filter = [KindFilter, YearFilter, area_filter("claim__network__area")]
    list_per_page = 100
    search_fields = ["claim__reference"]
    search_help_text = queue.SEARCH_HINT
    show_full_result_count = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[ClaimYear]:
        return self._years(request).to_approve()

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[ClaimYear], search_term: str
    ) -> tuple[QuerySet[ClaimYear], bool]:
        claims = queue.reviewed_by(signed_in(request)).filter(queue.matching(search_term))
        return queryset.filter(claim__in=claims) if search_term else queryset, False

    def menu(self, request: HttpRequest) -> list[Link]:
        return [
            *super().menu(request),
            self.link("Unconfirmed years", "unconfirmed"),
            self.link("Annual run", "run"),
        ]

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("approve/", self.approve_view, "approve"),
            self.route("unconfirmed/", self.unconfirmed_view, "unconfirmed"),
            self.route("run/", self.run_view, "run"),
            self.route("<int:pk>/change/", self.year_view, "change"),
            *(url for url in super().get_urls() if url.name == "claims_claimyear_changelist"),
        ]

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        response = super().changelist_view(request, extra_context)
        if isinstance(response, TemplateResponse) and "cl" in (response.context_data or {}):
            context: Any = response.context_data
            context |= self._sorted_out(list(context["cl"].result_list))
        return response

    def _sorted_out(self, rows: list[ClaimYear]) -> dict[str, Any]:
        inputs = CalculationDetail.objects.defer("working")
        prefetch_related_objects(
            [row for row in rows if row.statement],
            Prefetch("current__detail", inputs),
            Prefetch("statement__calculation__detail", inputs),
        )
        reasons = flags_for(rows)
        lines = [(row, causes_of_change(row), reasons[row.pk]) for row in rows]
        return {
            "unusual": [line for line in lines if line[2]],
            "ordinary": [line for line in lines if not line[2]],
        }

    def approve_view(self, request: HttpRequest) -> HttpResponse:
        """Approve the ticked years, and return to the list as it was filtered."""
        back = f"{self.url('changelist')}?{request.GET.urlencode()}".rstrip("?")
        if request.method != "POST":
            return redirect(back)
        form = ApproveYearsForm(request.POST)
        if not form.is_valid():
            messages.error(request, str(form.errors["seen"][0]))
            return redirect(back)
        outcome = bulk.approve_years(
            approver=signed_in(request), today=timezone.localdate(), **form.cleaned_data
        )
        if outcome.approved:
            messages.success(request, _summary(outcome.approved))
        if not outcome.refused:
            return redirect(back)
        title = f"{counted(len(outcome.refused), 'year')} could not be approved"
        template = "staff/review/refused.html"
        return self.page(request, template, title, refused=outcome.refused, back=back)

    def year_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = get_object_or_404(self._years(request).with_state(), pk=pk)
        claim_link = Link(str(row.claim), reverse("admin:claims_claim_change", args=[row.claim_id]))

        def save(seen: list[int]) -> HttpResponse:
            statement = approve_year(
                claim_year=row,
                approver=signed_in(request),
                seen=seen[0],
                today=timezone.localdate(),
            )
            messages.success(request, _summary([statement]))
            return redirect(self.url("changelist"))

        can_approve = self.get_queryset(request).filter(pk=pk).exists()
        return self.form_page(
            request,
            f"{'Adjustment to' if row.statement else 'Rebate for'} {year_label(row.year)}",
            ApproveYearsForm(posted(request)),
            save,
            "staff/review/year.html",
            caption=f"{row.claim}: {row.claim.network}",
            crumbs=[self.link(self.list_title, "changelist"), claim_link],
            row=row,
            can_approve=can_approve,
            causes=causes_of_change(row),
            reasons=flags_for([row])[row.pk] if can_approve else [],
            page=page_of(request, mpan_changes(row)),
        )

    def unconfirmed_view(self, request: HttpRequest) -> HttpResponse:
        rows = self._years(request).to_confirm().with_state().order_by("year", "claim_id")
        page = page_of(request, rows, 100)
        template = "staff/review/unconfirmed.html"
        return self.page(request, template, "Unconfirmed years", page=page, crumbs=[])

    def run_view(self, request: HttpRequest) -> HttpResponse:
        user = signed_in(request)

        def save(year: int) -> HttpResponse:
            claims = bulk.run_year_in_own_areas(
                reviewer=user, year=year, today=timezone.localdate()
            )
            messages.success(
                request,
                f"We are calculating {year_label(year)} for {counted(claims, 'standing claim')}. "
                "Each appears here once its operator has confirmed the year.",
            )
            return redirect(self.url("changelist"))

        areas = [str(AREAS[area]) for area in sorted(user.areas_for(Role.REVIEWER))]
        where = "every licence area" if len(areas) == len(AREAS) else ", ".join(areas)
        return self.form_page(
            request,
            "Annual run",
            AnnualRunForm(posted(request)),
            save,
            intro=f"This calculates a year for every standing claim in {where}. The portal does "
            "so by itself after each 31 March, and then asks operators to confirm the year. "
            "Running it again adds nothing, and it approves nothing.",
            button="Start the run",
            crumbs=[],
        )

    def _years(self, request: HttpRequest) -> ClaimYearQuerySet:
        return queue.years_reviewed_by(signed_in(request)).select_related(
            "claim__network__operator"
        )

"""The later years and adjustments of standing claims."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.contrib import admin, messages
from django.db.models import Count, F, Max, QuerySet, Sum
from django.db.models.functions import Abs, Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, reverse
from django.utils import timezone

from portal.access import signed_in
from portal.admin.base import Link, RoleAdmin, Section
from portal.admin.filters import area_filter
from portal.areas import AREAS
from portal.formatting import counted
from portal.models import Role, User
from portal.paging import CachedCountPaginator, page_of
from portal.views import posted
from rebates.claims.models import ClaimYear, Statement
from rebates.claims.models.calculations import ClaimYearQuerySet
from rebates.review import amendments, bulk, remedies
from rebates.review.approval import approve_year
from rebates.review.facts import Facts
from rebates.review.flags import flags_beyond_checks
from rebates.review.models import BulkApproval
from rebates.review.second_person import SecondPersonNeeded, approval_grounds
from rebates.review.statements import causes_of_change, total_added
from rebates.web.staff.review import queue
from rebates.web.staff.review.assessment import check_context
from rebates.web.staff.review.forms import (
    AnnualRunForm,
    ApproveAllForm,
    ApproveYearForm,
    ApproveYearsForm,
)
from rebates.web.staff.review.proposing import outcome_of
from rebates.web.staff.review.sources import source_context
from rebates.web.staff.review.year_lines import split_by_flags
from tariffs.labels import estimated, labelled
from tariffs.lookup import years_begun
from tariffs.method.periods import year_label
from tariffs.method.rounding import NIL

MAX_YEARS_IN_A_REQUEST = 20
DIFFERENCE = F("current__total") - Coalesce("statement__calculation__total", NIL)


class OrderFilter(admin.SimpleListFilter):
    title = "order"
    parameter_name = "order"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("amount", "Largest first")]

    def choices(self, changelist: Any) -> Any:
        by_claim, *others = super().choices(changelist)
        return [by_claim | {"display": "By claim"}, *others]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset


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
    """An MPAN's rebate in two calculations. It is None where the MPAN was held or not listed."""

    mpan: str
    before: Decimal | None
    after: Decimal | None
    reason: str

    @property
    def difference(self) -> Decimal:
        return (self.after or NIL) - (self.before or NIL)


def mpan_changes(row: ClaimYear) -> list[MpanChange]:
    """Return how the latest calculation differs from the approved one, largest first."""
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
    return f"You approved {counted(len(statements), 'statement')}, for {total_added(statements)}."


def _approve_or_propose(row: ClaimYear, reviewer: User, seen: int, reason: str) -> str:
    today = timezone.localdate()
    try:
        return _summary([approve_year(claim_year=row, approver=reviewer, seen=seen, today=today)])
    except SecondPersonNeeded:
        if not reason:
            raise
    remedy = remedies.ApproveYear(row.claim_id, row.year, seen)
    return outcome_of(amendments.propose(remedy, reviewer=reviewer, reason=reason, today=today))


def _for_approving(row: ClaimYear, reviewer: User) -> dict[str, Any]:
    facts = Facts(row.claim, row)
    proposals = row.claim.amendments.waiting().filter(year=row.year)
    return {
        "can_approve": True,
        "reasons": flags_beyond_checks(facts.shared)[row.pk],
        "grounds": approval_grounds(row.claim, [row], reviewer, facts.shared),
        "amendments": proposals.select_related("proposed_by"),
        **check_context(facts),
        **source_context(facts.sources),
    }


class ClaimYearAdmin(RoleAdmin[ClaimYear]):
    roles = (Role.REVIEWER,)
    section = Section.CLAIMS
    menu_label = "Years to approve"
    menu_order = 20
    change_list_template = "staff/review/years.html"
    list_filter = [OrderFilter, KindFilter, YearFilter, area_filter("claim__network__area")]
    list_only = ("claim",)
    paginator = CachedCountPaginator
    search_fields = ["claim__reference"]
    search_help_text = queue.SEARCH_HINT

    def get_queryset(self, request: HttpRequest) -> QuerySet[ClaimYear]:
        return queue.years_reviewed_by(signed_in(request)).to_approve().select_related(None)

    def get_ordering(self, request: HttpRequest) -> list[Any]:
        return [Abs(DIFFERENCE).desc()] if request.GET.get("order") == "amount" else []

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
            self.route("approve-all/", self.approve_all_view, "approve_all"),
            self.route("approving/<int:pk>/", self.progress_view, "progress"),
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
            context |= split_by_flags(list(context["cl"].result_list), signed_in(request))
        return response

    def approve_view(self, request: HttpRequest) -> HttpResponse:
        """Approve the ticked years, and return to the list as it was filtered."""
        back = f"{self.url('changelist')}?{request.GET.urlencode()}".rstrip("?")
        if request.method != "POST":
            return redirect(back)
        form, user = ApproveYearsForm(request.POST), signed_in(request)
        if not form.is_valid():
            messages.error(request, str(form.errors["seen"][0]))
            return redirect(back)
        seen = form.cleaned_data["seen"]
        if len(seen) > MAX_YEARS_IN_A_REQUEST:
            started = bulk.start_bulk_approval(approver=user, seen=seen)
            return redirect(self.url("progress", started.pk))
        outcome = bulk.approve_years(approver=user, seen=seen, today=timezone.localdate())
        if outcome.approved:
            messages.success(request, _summary(outcome.approved))
        if not outcome.refused:
            return redirect(back)
        title = f"{counted(len(outcome.refused), 'year')} could not be approved"
        template = "staff/review/refused.html"
        return self.page(request, template, title, refused=outcome.refused, back=back)

    def approve_all_view(self, request: HttpRequest) -> HttpResponse:
        """Have the worker approve every year in which it finds nothing unusual."""
        user = signed_in(request)

        def save(latest: int) -> HttpResponse:
            started = bulk.start_approving_ordinary_years(approver=user, up_to=latest)
            return redirect(self.url("progress", started.pk))

        waiting = self.get_queryset(request).aggregate(
            count=Count("pk"),
            latest=Max("current"),
            total=Sum(DIFFERENCE),
            estimates=Count("pk", filter=estimated("current")),
        )
        return self.form_page(
            request,
            "Approve every ordinary year",
            ApproveAllForm(posted(request), initial={"latest": waiting["latest"]}),
            save,
            intro=f"Your areas have {counted(waiting['count'], 'year')} to approve, for "
            f"{labelled(waiting['total'] or NIL, bool(waiting['estimates']))}. Any search or "
            "filter is ignored. We will check each year, and approve in your name those that the "
            "list would tick. The rest stay on the list, as does any figure calculated after you "
            "opened this page.",
            button="Approve the ordinary years",
            cancel_url=self.url("changelist"),
        )

    def progress_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        started = get_object_or_404(BulkApproval, pk=pk, approver=signed_in(request))
        page = page_of(request, started.refusals, 100)
        rows = self._years(request).in_bulk([row_id for row_id, _ in page])
        return self.page(
            request,
            "staff/review/progress.html",
            "Approving years",
            bulk=started,
            page=page,
            refused=[(rows[row_id], reason) for row_id, reason in page if row_id in rows],
        )

    def year_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        row, user = get_object_or_404(self._years(request).with_state(), pk=pk), signed_in(request)
        claim_link = Link(str(row.claim), reverse("admin:claims_claim_change", args=[row.claim_id]))

        def save(seen: list[int], reason: str) -> HttpResponse:
            messages.success(request, _approve_or_propose(row, user, seen[0], reason))
            return redirect(self.url("changelist"))

        return self.form_page(
            request,
            f"{'Adjustment to' if row.statement else 'Rebate for'} {year_label(row.year)}",
            ApproveYearForm(posted(request)),
            save,
            "staff/review/year.html",
            caption=f"{row.claim}: {row.claim.network}",
            crumbs=[self.link(self.list_title, "changelist"), claim_link],
            row=row,
            claim=row.claim,
            network=row.claim.network,
            causes=causes_of_change(row),
            page=page_of(request, mpan_changes(row)),
            **(
                _for_approving(row, user)
                if self.get_queryset(request).filter(pk=pk).exists()
                else {}
            ),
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

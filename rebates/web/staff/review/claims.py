"""The queue of claims, and the pages of one claim."""

from functools import cache, partial
from typing import Any

from django.contrib import admin, messages
from django.db.models import Case, Exists, F, OuterRef, QuerySet, Subquery, Sum, When
from django.db.models.functions import Coalesce
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.urls import URLPattern
from django.utils import timezone
from django.utils.decorators import method_decorator
from django.utils.html import format_html
from django.views.decorators.http import require_safe

from portal.access import require_role, signed_in
from portal.admin.base import Link, RoleAdmin, Section
from portal.admin.filters import area_filter
from portal.formatting import pounds
from portal.forms import refusals_on
from portal.models import Role
from portal.paging import page_of
from portal.views import posted
from rebates.claims.models import Claim, ClaimYear
from rebates.claims.records.sources import sources_of
from rebates.portfolios.models import Portfolio
from rebates.review.appeals import lodge_appeal
from rebates.review.checks import results_of
from rebates.review.facts import Facts
from rebates.review.frequency import agree_frequency
from rebates.review.posted_claims import enter_posted_claim
from rebates.web.common.appeal_form import AppealForm
from rebates.web.common.unsent import keeps_unsent_message, unsent_message
from rebates.web.staff.review import batch, queue, screen
from rebates.web.staff.review.forms import FrequencyForm
from rebates.web.staff.review.posted import PostedClaimForm
from tariffs.labels import LABEL, estimated, is_estimate
from tariffs.method.periods import year_label
from tariffs.method.rounding import NIL

NEXT_ON_HOME = 5


@cache
def _status_tag(status: str) -> str:
    return render_to_string("operator/claims/_status.html", {"status": status})


class StatusFilter(admin.ChoicesFieldListFilter):
    """Offers every status but Draft, which staff never see."""

    def choices(self, changelist: Any) -> Any:
        return (c for c in super().choices(changelist) if c["display"] != Claim.Status.DRAFT.label)


class ClaimAdmin(RoleAdmin[Claim]):
    roles = (Role.REVIEWER, Role.FINANCE, Role.AUDITOR)
    section = Section.CLAIMS
    menu_label = "Claims"
    menu_order = 10
    list_display = ["reference", "site", "state", "waiting", "requested", "rebate", "reviewer"]
    list_only = (
        *("reference", "status", "status_changed_at", "request_date"),
        *("network__name", "network__postcode", "network__operator__name"),
        *("assigned_to__name", "assigned_to__email"),
    )
    list_filter = [queue.WorkFilter, ("status", StatusFilter), area_filter("network__area")]
    search_fields = ["reference"]
    search_help_text = queue.SEARCH_HINT

    def get_queryset(self, request: HttpRequest) -> QuerySet[Claim]:
        """List claims in review, longest waiting first, and then the rest, newest first."""
        claims = Claim.objects.visible_to(signed_in(request))
        claims = claims.select_related("network__operator", "assigned_to")
        if request.path != self.url("changelist"):
            return claims
        waiting_since = Case(When(queue.IN_REVIEW, then=F("status_changed_at")))
        years = ClaimYear.objects.filter(claim=OuterRef("pk"), current__value_set__isnull=False)
        totals = years.order_by().values("claim").annotate(total=Sum("current__total"))
        return claims.annotate(
            total=Subquery(totals.values("total")),
            is_estimate=Exists(years.filter(estimated("current"))),
        ).order_by(waiting_since.asc(nulls_last=True), "-status_changed_at", "pk")

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Claim], search_term: str
    ) -> tuple[QuerySet[Claim], bool]:
        return queryset.filter(queue.matching(search_term)) if search_term else queryset, False

    @admin.display(description="Network and operator", ordering="network__name")
    def site(self, claim: Claim) -> str:
        network = claim.network
        return format_html(
            '{}, <span class="nowrap">{}</span><br><span class="hint">{}</span>',
            network,
            network.postcode,
            network.operator,
        )

    @admin.display(description="Status", ordering="status")
    def state(self, claim: Claim) -> str:
        return _status_tag(claim.status)

    @admin.display(ordering="-status_changed_at")
    def waiting(self, claim: Claim) -> str:
        is_open = claim.status in (Claim.Status.SUBMITTED, Claim.Status.QUERIED)
        return queue.age(claim.status_changed_at) if is_open else ""

    @admin.display(ordering="request_date")
    def requested(self, claim: Claim) -> Any:
        return claim.request_date

    @admin.display(description="Calculated", ordering=Coalesce("total", NIL).desc())
    def rebate(self, claim: Any) -> str:
        total = "" if claim.total is None else pounds(claim.total)
        if is_estimate(claim):
            return format_html('{}<br><span class="hint">{}</span>', total, LABEL)
        return total

    @admin.display(description="Assigned to", ordering="assigned_to__email")
    def reviewer(self, claim: Claim) -> str:
        return str(claim.assigned_to or "")

    def home_panel(self, request: HttpRequest) -> str:
        user = signed_in(request)
        context: dict[str, Any] = {"hint": self.search_help_text}
        if user.areas_for(Role.REVIEWER):
            claims = queue.next_for(user)[:NEXT_ON_HOME]
            context["queues"] = queue.work_waiting(user)
            context["batches"] = queue.batches_waiting(user)[:NEXT_ON_HOME]
            context["claims"] = [(claim, queue.age(claim.status_changed_at)) for claim in claims]
        return render_to_string("staff/review/home.html", context)

    def menu(self, request: HttpRequest) -> list[Link]:
        links = super().menu(request)
        if signed_in(request).areas_for(Role.REVIEWER):
            links.append(self.link("Enter a posted claim", "posted"))
        return links

    def get_urls(self) -> list[URLPattern]:
        steps = [
            self.route(
                f"<int:pk>/{name.replace('_', '-')}/",
                partial(self.step_view, name=name),
                name,
                Role.REVIEWER,
            )
            for name in screen.ACTIONS
        ]
        for step in steps:
            step.callback = keeps_unsent_message(step.callback)
        return [
            *steps,
            self.route("<int:pk>/frequency/", self.frequency_view, "frequency", Role.REVIEWER),
            self.route("<int:pk>/checks/<slug:slug>/", self.check_view, "check"),
            self.route("<int:pk>/sources/<int:year>/", self.sources_view, "sources"),
            self.route("<int:pk>/appeal/", self.appeal_view, "appeal", Role.REVIEWER),
            self.route("posted/", self.posted_view, "posted", Role.REVIEWER),
            self.route("batches/<int:pk>/", self.batch_view, "batch", Role.REVIEWER),
            *super().get_urls(),
        ]

    @method_decorator(require_safe)
    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        claim = self.get_object(request, object_id)
        return self._review_page(request, claim, screen.screen(claim, signed_in(request)))

    def step_view(self, request: HttpRequest, pk: int, name: str) -> HttpResponse:
        """Take one of the review screen's forms, or show the screen again with what went wrong."""
        claim, user = self._to_review(request, pk), signed_in(request)
        step, unsent = screen.ACTIONS[name], unsent_message(request)
        if request.method != "POST" and not unsent:
            return redirect(self.link_to(claim).url)
        form = step.form(request.POST or unsent, request.FILES, claim=claim, reviewer=user)
        if request.method != "POST":
            form.add_error(None, "Check what you had typed, then send it again.")
        elif form.is_valid():
            with refusals_on(form):
                messages.success(request, step.take(claim, user, **form.cleaned_data))
                return redirect(self.link_to(claim).url)
        claim = self.get_object(request, str(pk))
        context = screen.screen(claim, user) | {"form": form}
        context["forms"][name] = form
        return self._review_page(request, claim, context)

    def frequency_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        claim = self._to_review(request, pk)

        def save(frequency: Claim.Frequency) -> HttpResponse:
            if frequency != claim.frequency:
                agree_frequency(claim=claim, reviewer=signed_in(request), frequency=frequency)
            messages.success(request, f"We will pay {claim} {frequency.label.lower()}.")
            return redirect(self.link_to(claim).url)

        return self.form_page(
            request,
            "Record how often to pay",
            FrequencyForm(posted(request), initial={"frequency": claim.frequency}),
            save,
            intro="A rebate is paid after each 31 March, unless you and the operator agree on "
            "shorter periods (paragraph 188). The year's last period trues up, so the total is "
            "the same. We will email the operator.",
            button="Record the agreement",
            **self.below(claim),
        )

    def check_view(self, request: HttpRequest, pk: int, slug: str) -> HttpResponse:
        """List all that one check found: in the whole claim, or in the `year` of the query."""
        claim, year = self.get_object(request, str(pk)), request.GET.get("year")
        years = {str(row.year): row for row in claim.years.with_state()} if year else {}
        results = results_of(Facts(claim, years.get(year or "")))
        result = next((each for each in results if each.check.slug == slug), None)
        if result is None:
            raise Http404
        return self.page(
            request,
            "staff/review/check.html",
            result.check.problem,
            result=result,
            page=page_of(request, result.findings, 100),
            **self.below(claim),
        )

    def sources_view(self, request: HttpRequest, pk: int, year: int) -> HttpResponse:
        """List each MPAN's sources, with the largest provisional rebates first."""
        claim = self.get_object(request, str(pk))
        row = get_object_or_404(claim.years.with_state(), year=year)
        mpans = sources_of([row])[row.pk].mpans
        ordered = sorted(mpans, key=lambda line: (line.is_confirmed, -(line.rebate or 0)))
        return self.page(
            request,
            "staff/review/sources.html",
            f"Sources for {year_label(year)}",
            row=row,
            page=page_of(request, ordered, 100),
            **self.below(claim),
        )

    def appeal_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        claim = self._to_review(request, pk)

        def save(**appeal: Any) -> HttpResponse:
            lodge_appeal(claim=claim, user=signed_in(request), **appeal)
            messages.success(request, "You recorded the appeal.")
            return redirect(self.link_to(claim).url)

        return self.form_page(
            request,
            "Record an appeal",
            AppealForm(posted(request), request.FILES or None, claim=claim),
            save,
            intro="This is for an appeal that came by post, email or telephone. Give the "
            "operator's own words. Nobody who took the decision can hear the appeal.",
            button="Record the appeal",
            **self.below(claim),
        )

    def posted_view(self, request: HttpRequest) -> HttpResponse:
        user = signed_in(request)
        form = PostedClaimForm(posted(request), request.FILES or None, reviewer=user)

        def save(**answers: Any) -> HttpResponse:
            claim = enter_posted_claim(
                reviewer=user,
                claimant=form.claimant(),
                site=form.site(),
                request_date=answers["request_date"],
                letter=answers["letter"],
                today=timezone.localdate(),
            )
            if invited := answers["contact_email"]:
                next_step = f"We have invited {invited} to finish it."
            else:
                next_step = "Ask them for an email address, and then invite them."
            messages.success(request, f"You entered {claim}. {next_step}")
            return redirect(self.link_to(claim).url)

        return self.form_page(
            request,
            "Enter a claim that came by post or email",
            form,
            save,
            intro="A request counts from the day on which the operator first contacted us "
            "(paragraph 187). If it has since claimed online, correct that claim's request date "
            "instead.",
            button="Enter the claim",
        )

    def batch_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = signed_in(request)
        claims = queue.reviewed_by(user).filter(block__portfolio=pk)
        portfolio = get_object_or_404(Portfolio.objects.filter(Exists(claims)), pk=pk)
        claims = claims.select_related("network__operator").order_by(
            Case(When(queue.IN_REVIEW, then=0), default=1),
            "network__operator__name",
            "network__name",
            "pk",
        )
        form = batch.BatchForm(posted(request))
        refused: list[tuple[Claim, str]] = []
        if form.is_valid():
            done, refused = form.carry_out(claims, user)
            if done:
                messages.success(request, done)
            if not refused:
                return redirect(request.path)
        page = page_of(request, claims.prefetch_related("network__evidence__file"), batch.PAGE_SIZE)
        lines = batch.lines_of(list(page), user)
        return self.page(
            request,
            "staff/review/batch.html",
            f"Batch {portfolio}",
            caption=portfolio.agent_name,
            portfolio=portfolio,
            refused=refused,
            page=page,
            **batch.page_context(lines, form, tick_all=request.GET.get("tick") == "all"),
        )

    def history_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        claim = self.get_object(request, object_id)
        page = page_of(request, screen.history(claim, signed_in(request)), 50)
        return self.page(request, "admin/history.html", "History", page=page, **self.below(claim))

    def _to_review(self, request: HttpRequest, pk: int) -> Claim:
        claim = self.get_object(request, str(pk))
        require_role(signed_in(request), Role.REVIEWER, claim.area)
        return claim

    def _review_page(
        self, request: HttpRequest, claim: Claim, context: dict[str, Any]
    ) -> HttpResponse:
        return self.page(
            request, "staff/review/review.html", f"{claim}: {claim.network}", **context
        )

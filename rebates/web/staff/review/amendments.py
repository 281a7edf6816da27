"""The list of amendments, the second person's page, and a page for proposing each remedy."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.core import signing
from django.db.models import Case, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.html import format_html

from portal.access import require_role, signed_in
from portal.admin.base import RoleAdmin, Section
from portal.admin.filters import area_filter
from portal.errors import Refused
from portal.formatting import pounds
from portal.forms import refusals_on
from portal.models import Role
from portal.views import posted
from rebates.claims.models import Claim, ClaimYear
from rebates.networks.models import Network
from rebates.review import amendments, remedies
from rebates.review.facts import Facts
from rebates.review.models import Amendment, Appeal
from rebates.web.staff.networks.forms import CorrectionForm, unsigned_transfer
from rebates.web.staff.review import queue
from rebates.web.staff.review.assessment import check_context
from rebates.web.staff.review.forms import RequestDateForm, SecondPersonForm
from rebates.web.staff.review.proposing import RemedyPage, Wording
from rebates.web.staff.review.sources import source_context

CLAIM_REMEDIES = {
    "revoke": (remedies.RevokeApproval, Wording("Revoke the approval", is_destructive=True)),
    "reopen": (remedies.ReopenClaim, Wording("Reopen the claim")),
}
FIGURE_REMEDIES = {
    "refuse": (remedies.RefuseFigure, Wording("Refuse the figure", is_destructive=True)),
    "query": (remedies.QueryFigure, Wording("Ask the operator", prompt="What do you need?")),
    "restore": (remedies.RestoreFigure, Wording("Withdraw the refusal")),
}
APPEAL_REMEDIES = {
    "uphold": (remedies.UpholdAppeal, Wording("Uphold the appeal")),
    "dismiss": (remedies.DismissAppeal, Wording("Dismiss the appeal", is_destructive=True)),
}
APPROVALS = (Amendment.Kind.APPROVE_CLAIM, Amendment.Kind.APPROVE_YEAR)


class AmendmentAdmin(RoleAdmin[Amendment]):
    roles = (Role.REVIEWER, Role.AUDITOR)
    section = Section.CLAIMS
    menu_order = 25
    list_display = ["what", "subject", "amount", "proposed_by", "proposed", "status"]
    list_filter = ["status", "kind", area_filter("network__area")]
    search_fields = ["claim__reference"]
    search_help_text = queue.SEARCH_HINT

    def get_queryset(self, request: HttpRequest) -> QuerySet[Amendment]:
        """List those that wait, longest waiting first, and then the rest, newest first."""
        waiting_since = Case(When(status=Amendment.Status.WAITING, then="proposed_at"))
        return (
            Amendment.objects.visible_to(signed_in(request))
            .select_related("network__operator", "claim", "proposed_by", "decided_by")
            .order_by(waiting_since.asc(nulls_last=True), "-pk")
        )

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Amendment], search_term: str
    ) -> tuple[QuerySet[Amendment], bool]:
        claims = Claim.objects.filter(queue.matching(search_term))
        return queryset.filter(claim__in=claims) if search_term else queryset, False

    @admin.display(description="Amendment")
    def what(self, amendment: Amendment) -> str:
        return amendment.summary

    @admin.display(description="Claim", ordering="network__name")
    def subject(self, amendment: Amendment) -> str:
        return format_html(
            '<span class="nowrap">{}</span> {}', amendment.claim or "", amendment.network
        )

    @admin.display(description="Effect", ordering="effect")
    def amount(self, amendment: Amendment) -> str:
        return pounds(amendment.effect)

    @admin.display(description="On", ordering="proposed_at")
    def proposed(self, amendment: Amendment) -> Any:
        return timezone.localdate(amendment.proposed_at)

    def get_urls(self) -> list[URLPattern]:
        named: list[tuple[str, Callable[..., HttpResponse], Collection[str]]] = [
            ("claims", self.claim_view, CLAIM_REMEDIES),
            ("years", self.figure_view, FIGURE_REMEDIES),
            ("appeals", self.appeal_view, APPEAL_REMEDIES),
        ]
        return [
            *(
                self.route(
                    f"{noun}/<int:pk>/{name}/", partial(view, name=name), name, Role.REVIEWER
                )
                for noun, view, names in named
                for name in names
            ),
            self.route("claims/<int:pk>/redate/", self.redate_view, "redate", Role.REVIEWER),
            self.route("networks/<int:pk>/correct/", self.correct_view, "correct", Role.REVIEWER),
            self.route(
                "networks/<int:pk>/transfer/", self.transfer_view, "transfer", Role.REVIEWER
            ),
            self.route("<int:pk>/change/", self.amendment_view, "change"),
            *(url for url in super().get_urls() if url.name == "review_amendment_changelist"),
        ]

    def amendment_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """Show an amendment with its reason, and take the second person's decision."""
        amendment, user = self.get_object(request, str(pk)), signed_in(request)
        form = SecondPersonForm(posted(request))
        if form.is_bound:
            require_role(user, Role.REVIEWER, amendment.area)
        if form.is_valid():
            with refusals_on(form):
                messages.success(request, _decide(request, amendment, **form.cleaned_data))
                return redirect(self.link_to(amendment).url)
        return self.page(
            request,
            "staff/review/amendment.html",
            amendment.get_kind_display(),
            caption=f"{amendment.claim}: {amendment.network}"
            if amendment.claim
            else amendment.network,
            amendment=amendment,
            form=form,
            is_reviewer=amendment.area in user.areas_for(Role.REVIEWER),
            **(_for_second_person(request, amendment) if amendment.is_waiting else {}),
        )

    def claim_view(self, request: HttpRequest, pk: int, name: str) -> HttpResponse:
        claim, (remedy, wording) = _claim(request, pk), CLAIM_REMEDIES[name]
        return RemedyPage(self, request, wording, claim).respond(lambda: remedy(claim.pk))

    def redate_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        claim = _claim(request, pk)
        wording = Wording(
            "Correct the request date",
            intro="A request is dated when the operator first contacts us about it, by any means "
            "(paragraph 187). The date decides how far back the claim reaches.",
        )
        form = RequestDateForm(request.GET or None, initial={"request_date": claim.request_date})
        page = RemedyPage(self, request, wording, claim)
        return page.respond(partial(remedies.RedateClaim, claim.pk), form)

    def figure_view(self, request: HttpRequest, pk: int, name: str) -> HttpResponse:
        row: ClaimYear = get_object_or_404(queue.years_reviewed_by(signed_in(request)), pk=pk)
        remedy, wording = FIGURE_REMEDIES[name]
        page = RemedyPage(self, request, wording, row.claim)
        return page.respond(lambda: remedy(row.claim_id, row.year, row.current_id))

    def appeal_view(self, request: HttpRequest, pk: int, name: str) -> HttpResponse:
        appeal = get_object_or_404(Appeal, pk=pk, claim__in=queue.reviewed_by(signed_in(request)))
        remedy, wording = APPEAL_REMEDIES[name]
        page = RemedyPage(self, request, wording, appeal.claim, appeal=appeal)
        return page.respond(lambda: remedy(appeal.claim_id, appeal.pk))

    def correct_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        network = _network(request, pk)
        wording = Wording(
            "Settle the boundary" if network.is_boundary_unsure else "Correct the network",
            button="Make the correction",
            intro="Change whatever is wrong. You will see the effect in pounds before anything is "
            "saved.",
        )
        claim = network.claims.calculable().first()
        page = RemedyPage(self, request, wording, claim or network)
        form = CorrectionForm(request.GET or None, network=network)
        return page.respond(partial(remedies.CorrectNetwork.of, network), form)

    def transfer_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """The last step of a transfer that needs a second person."""
        network = _network(request, pk)
        try:
            new_operator_id, first_day = unsigned_transfer(network, request.GET.get("terms", ""))
        except signing.BadSignature:
            return redirect(reverse("admin:networks_network_transfer", args=[network.pk]))
        wording = Wording("Pass the network on", is_destructive=True, is_read_by_operator=False)
        page = RemedyPage(self, request, wording, network)
        return page.respond(lambda: remedies.Transfer(network.pk, new_operator_id, first_day))


def _claim(request: HttpRequest, pk: int) -> Claim:
    return get_object_or_404(queue.reviewed_by(signed_in(request)), pk=pk)


def _network(request: HttpRequest, pk: int) -> Network:
    user = signed_in(request)
    networks = Network.objects.visible_to(user).filter(area__in=user.areas_for(Role.REVIEWER))
    return get_object_or_404(networks, pk=pk)


def _decide(request: HttpRequest, amendment: Amendment, decision: str, answer: str) -> str:
    reviewer = signed_in(request)
    if decision == SecondPersonForm.AGREE:
        amendments.agree(amendment=amendment, reviewer=reviewer, today=timezone.localdate())
        return "You agreed, and it has been done."
    amendments.decline(amendment=amendment, reviewer=reviewer, answer=answer)
    return "You closed the proposal. Nothing has changed."


def _for_second_person(request: HttpRequest, amendment: Amendment) -> dict[str, Any]:
    """Return what a waiting amendment would do, what the checks say, and any earlier refusals."""
    earlier = amendment.network.amendments.filter(
        kind=amendment.kind, status=Amendment.Status.DECLINED
    )
    context: dict[str, Any] = {
        "cannot_agree": amendments.why_cannot_agree(amendment, signed_in(request)),
        "declined_before": earlier.select_related("decided_by"),
    }
    try:
        context["preview"] = amendments.current_preview(amendment, timezone.localdate())
    except Refused as refusal:
        context["outdated"] = str(refusal)
    if (claim := amendment.claim) and amendment.kind in APPROVALS:
        row = claim.years.with_state().get(year=amendment.year) if amendment.year else None
        facts = Facts(claim, row)
        context |= {"claim": claim, "network": claim.network, "mpans": len(facts.records.listed)}
        context |= check_context(facts) | source_context(facts.sources)
    return context

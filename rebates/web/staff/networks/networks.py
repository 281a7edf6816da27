"""Networks as staff see them, and the changes that only a reviewer can make."""

from datetime import date
from typing import Any

from django.conf import settings
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.decorators import method_decorator
from django.views.decorators.http import require_safe

from portal.access import require_role, signed_in
from portal.admin.base import RoleAdmin, Section
from portal.admin.filters import area_filter
from portal.areas import Nation
from portal.models import Role
from portal.paging import page_of
from portal.views import posted
from rebates.claims.models import Claim
from rebates.networks.models import Network
from rebates.networks.search import networks_matching, rows_matching
from rebates.networks.services import correct_nation, end_network
from rebates.operators.models import Operator
from rebates.review.models import Amendment
from rebates.review.second_person import SecondPersonNeeded
from rebates.review.transfers import transfer_network
from rebates.web.staff.networks.evidence import network_history
from rebates.web.staff.networks.forms import (
    EndForm,
    FindOperatorForm,
    NationForm,
    TransferForm,
    signed_transfer,
)
from tariffs.method.periods import long_date


class NetworkAdmin(RoleAdmin[Network]):
    roles = tuple(Role)
    section = Section.NETWORKS
    menu_order = 10
    list_display = ["name", "operator", "postcode", "area", "boundary", "metering"]
    list_filter = [area_filter(), "boundary", "arrangement"]
    search_fields = ["name"]
    search_help_text = "by network, operator, postcode or MPAN"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Network]:
        return Network.objects.visible_to(signed_in(request)).select_related("operator")

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Network], search_term: str
    ) -> tuple[QuerySet[Network], bool]:
        if search_term:
            queryset = queryset.filter(pk__in=networks_matching(search_term))
        return queryset, False

    @admin.display(ordering="arrangement")
    def metering(self, network: Network) -> str:
        until = f" until {long_date(network.last_day)}" if network.last_day else ""
        return f"{network.get_arrangement_display()}{until}"

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/nation/", self.nation_view, "nation", Role.REVIEWER),
            self.route("<int:pk>/end/", self.end_view, "end", Role.REVIEWER),
            self.route("<int:pk>/transfer/", self.transfer_view, "transfer", Role.REVIEWER),
            *super().get_urls(),
        ]

    @method_decorator(require_safe)
    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        network, user = self.get_object(request, object_id), signed_in(request)
        query = request.GET.get("q", "")
        supplies = network.supplies.filter(rows_matching(query))
        return self.page(
            request,
            "staff/networks/network.html",
            network.name,
            network=network,
            held={role.value: network.area in user.areas_for(role) for role in Role},
            claims=Claim.objects.visible_to(user).filter(network=network).order_by("-pk"),
            successor=Network.objects.filter(predecessor=network).first(),
            amendments=Amendment.objects.visible_to(user).waiting().filter(network=network),
            query=query,
            page=page_of(request, supplies, 50),
        )

    def history_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        network = self.get_object(request, object_id)
        page = page_of(request, network_history(network, viewer=signed_in(request)), 50)
        return self.page(request, "admin/history.html", "History", page=page, **self.below(network))

    def nation_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        network = self._to_change(request, pk)

        def save(nation: Nation) -> HttpResponse:
            correct_nation(network=network, reviewer=signed_in(request), nation=nation)
            return self._done(request, network, f"{network} is recorded as being in {nation}.")

        return self.form_page(
            request,
            "Correct the nation",
            NationForm(posted(request), initial={"nation": network.nation}),
            save,
            intro="Some licence areas cross the border. A claim reaches back five years in "
            "Scotland and six in England and Wales, so its figures will be recalculated.",
            **self.below(network),
        )

    def end_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        network = self._to_change(request, pk)
        if network.last_day and settings.STRICT_CONTROLS:
            return redirect("admin:review_amendment_correct", pk)

        def save(last_day: date, ending: Network.Ending) -> HttpResponse:
            end_network(network=network, user=signed_in(request), last_day=last_day, ending=ending)
            return self._done(request, network, f"{network}'s last day is {long_date(last_day)}.")

        recorded = {"last_day": network.last_day, "ending": network.ending}
        return self.form_page(
            request,
            "Record the network's last day",
            EndForm(posted(request), initial=recorded),
            save,
            intro="Later days earn nothing. If any are already approved, a reduction will appear "
            "among the years to approve.",
            button="Record the last day",
            is_destructive=True,
            **self.below(network),
        )

    def transfer_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """Two steps: find the new operator, then confirm it and give the date."""
        network, title = self._to_change(request, pk), "Pass the network to another operator"

        def confirm(known_by: str) -> HttpResponse:
            is_answered = "first_day_day" in request.POST
            return self.form_page(
                request,
                title,
                TransferForm(request.POST if is_answered else None, known_by=known_by),
                save,
                intro=f"{network.operator} keeps the rebate for every earlier day. A standing "
                "claim carries over, and we email both operators about it. Only its date can be "
                "corrected afterwards.",
                button="Pass the network on",
                is_destructive=True,
                **self.below(network),
            )

        def save(new_operator: Operator, first_day: date, known_by: str) -> HttpResponse:
            try:
                successor = transfer_network(
                    network=network,
                    reviewer=signed_in(request),
                    new_operator=new_operator,
                    first_day=first_day,
                )
            except SecondPersonNeeded:
                terms = {"terms": signed_transfer(network, new_operator, first_day)}
                return redirect(reverse("admin:review_amendment_transfer", args=[pk], query=terms))
            outcome = f"{new_operator} runs {network} from {long_date(first_day)}."
            return self._done(request, successor, outcome)

        form = FindOperatorForm(posted(request))
        return self.form_page(
            request, title, form, confirm, button="Find the operator", **self.below(network)
        )

    def _to_change(self, request: HttpRequest, pk: int) -> Network:
        network = self.get_object(request, str(pk))
        require_role(signed_in(request), Role.REVIEWER, network.area)
        return network

    def _done(self, request: HttpRequest, network: Network, outcome: str) -> HttpResponse:
        messages.success(request, outcome)
        return redirect(self.link_to(network).url)

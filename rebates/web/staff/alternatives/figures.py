"""The pages of figures, and the two lists that lead to them."""

from functools import partial
from typing import Any, NamedTuple

from django.contrib import admin, messages
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.http import urlencode

from portal.access import signed_in
from portal.admin.base import Link
from portal.areas import AREAS
from portal.errors import Refused
from portal.files import XLSX, download
from portal.paging import page_of
from rebates.alternatives.access import can_edit, require_editor
from rebates.alternatives.elections import elections_of
from rebates.alternatives.models import READERS, Worksheet
from rebates.alternatives.storage import uncertified_storage_mpans
from rebates.networks.describing import describe_days
from rebates.networks.eligibility import no_rebate_for
from rebates.networks.models import Network
from rebates.web.staff.alternatives.base import NETWORK_TITLE
from rebates.web.staff.alternatives.choices import choice_form
from rebates.web.staff.alternatives.page_figures import PageFigures
from rebates.web.staff.alternatives.pages import AREA_PAGES, NETWORK_PAGES
from rebates.web.staff.alternatives.pages.base import Case, Inputs, Page
from rebates.web.staff.alternatives.pages.cost import COST
from rebates.web.staff.alternatives.pages.ehv import is_fully_settled_at_ehv
from rebates.web.staff.alternatives.pages.embedded import EMBEDDED
from rebates.web.staff.alternatives.records import RecordPages
from rebates.web.staff.alternatives.worksheets import save_worksheet, saved_answers
from tariffs.labels import labelled_name
from tariffs.method.alternatives.working_lines import CannotCalculate
from tariffs.method.periods import year_label


class Card(NamedTuple):
    url: str
    title: str
    summary: str
    rule: str = ""


@admin.register(Worksheet)
class OtherChargesAdmin(RecordPages):
    def get_urls(self) -> list[URLPattern]:
        routes = [
            self.route("", self.index, "changelist"),
            self.route("networks/<int:pk>/", self.network_index, "network"),
        ]
        for page in (*AREA_PAGES, *NETWORK_PAGES):
            route = f"networks/<int:pk>/{page.slug}/" if page.applies else f"{page.slug}/"
            routes.append(self.route(route, partial(self.figures, page=page), page.name))
        return routes + super().get_urls()

    def menu(self, request: HttpRequest) -> list[Link]:
        return [*super().menu(request), self.link(COST.title, COST.name)]

    def index(self, request: HttpRequest) -> HttpResponse:
        annexes = Card(
            self.url("schedules"),
            "Annexes 2 and 4",
            "Upload a schedule of charges for its EHV sites' tariffs and its LDNO tariffs.",
        )
        networks = self.networks(request).filter(
            ~Q(arrangement=Network.Arrangement.FULLY_SETTLED)
            | Q(boundary=Network.Boundary.EHV)
            | Q(ldno_elections__isnull=False)
            | Q(storage_facilities__isnull=False)
        )
        return self.page(
            request,
            "staff/alternatives/index.html",
            self.menu_label,
            cards=[*map(self._card, AREA_PAGES), annexes],
            networks=page_of(request, networks.distinct()),
        )

    def network_index(self, request: HttpRequest, pk: int) -> HttpResponse:
        network = self.network(request, pk)
        pages = [page for page in NETWORK_PAGES if page.applies and page.applies(network)]
        cards = [self._card(page, pk) for page in pages]
        if is_fully_settled_at_ehv(network):
            card = self._card(EMBEDDED)
            cards.insert(1, card._replace(url=f"{card.url}?area={network.area}"))
        cards += [
            Card(
                self.url("elections", pk),
                "LDNO elections",
                "Record the days for which the operator chose to be treated as an LDNO.",
                "Schedules 17 and 18, 24.1 and 28.1",
            ),
            Card(
                self.url("storage", pk),
                "Storage facilities",
                "Record eligible storage, which pays no residual, and its certificates.",
                "Schedule 16, 141, note 8",
            ),
        ]
        return self.page(
            request,
            "staff/alternatives/network.html",
            NETWORK_TITLE,
            cards=cards,
            no_rebate=no_rebate_for(network),
            elected=[describe_days(row.period) for row in elections_of(network)],
            uncertified=uncertified_storage_mpans(network),
            **self.about(request, network),
        )

    def figures(self, request: HttpRequest, page: Page, pk: int | None = None) -> HttpResponseBase:
        """Show a page, save its inputs (POST) or download its tables (`?download`)."""
        user = signed_in(request)
        areas = user.areas_for(*READERS)
        network = None if pk is None else self.network(request, pk)
        if network and page.applies and not page.applies(network):
            raise Http404
        form = choice_form(page, request.GET, areas, network)
        context = {
            "page": page,
            "choices": form,
            **(self.about(request, network) if network else {}),
        }
        show = partial(self.page, request, "staff/alternatives/figures.html", page.title)
        if not form.is_valid():
            return show(**context)
        chosen = dict(form.cleaned_data)
        area = network.area if network else chosen.pop("area", min(areas))
        case = Case(area, chosen.pop("year"), areas, network)
        inputs = None
        if page.inputs and request.method == "POST":
            require_editor(user, area)
            inputs = page.inputs(request.POST, case)
            if inputs.is_valid():
                save_worksheet(page=page, inputs=inputs, user=user)
                messages.success(request, "Saved the inputs.")
                return redirect(request.get_full_path())
        elif page.inputs:
            inputs = page.inputs(saved_answers(page, case), case)
        report, obstacle = _report(page, case, chosen, inputs)
        if report and report.tables and "download" in request.GET:
            return _spreadsheet(page, case, report)
        query = {name: value for name, value in form.data.items() if value is not None}
        return show(
            **context
            | {
                "form": inputs,
                "can_edit": can_edit(user, area),
                "report": report,
                "obstacle": obstacle,
                "query": urlencode(query),
            }
        )

    def _card(self, page: Page, *args: int) -> Card:
        return Card(self.url(page.name, *args), page.title, page.summary, page.rule)


def _report(
    page: Page, case: Case, chosen: dict[str, Any], inputs: Inputs | None
) -> tuple[PageFigures | None, str]:
    """The report, or else why there is none."""
    if inputs is not None and not inputs.is_valid():
        state = "need correcting" if inputs.is_bound else "have not been entered yet"
        return None, f"The inputs for {year_label(case.year)} {state}."
    try:
        return page.report(case, **chosen, **(inputs.cleaned_data if inputs else {})), ""
    except (Refused, CannotCalculate) as obstacle:
        return None, str(obstacle)


def _spreadsheet(page: Page, case: Case, report: PageFigures) -> HttpResponseBase:
    subject = "" if page.is_national else f"{case.site or AREAS[case.area]}, "
    title = f"{page.title}: {subject}{year_label(case.year)}. {page.rule}."
    name = labelled_name(f"{page.slug}-{case.year}", report)
    return download(f"{name}.xlsx", report.spreadsheet(title), XLSX)

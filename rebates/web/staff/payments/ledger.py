"""The ledger, and the annual report drawn from it."""

from typing import Any

from django.contrib import admin
from django.db.models import Max, OuterRef, QuerySet, Subquery
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.html import format_html

from portal.access import signed_in
from portal.admin.base import Link
from portal.admin.filters import area_filter
from portal.files import download
from portal.formatting import labelled
from portal.paging import page_of
from rebates.payments.models import LedgerEntry, Payment, PaymentLine
from rebates.payments.report import COLUMNS, AnnualReport, Basis, Grouping, report_for
from rebates.payments.report_files import FORMATS, take_report_file
from rebates.web.staff.payments.base import FinanceAdmin
from rebates.web.staff.payments.forms import ReportForm
from tariffs.method.periods import year_label, year_of


class YearFilter(admin.AllValuesFieldListFilter):
    def choices(self, changelist: Any) -> Any:
        for choice in super().choices(changelist):
            text = str(choice["display"])
            yield choice | {"display": year_label(int(text)) if text.isdecimal() else text}


@admin.register(LedgerEntry)
class LedgerAdmin(FinanceAdmin[LedgerEntry]):
    menu_label = "Ledger"
    menu_order = 40
    change_list_template = "staff/payments/ledger.html"
    list_display = ["posted", "number", "operator", "network", "earned", "kind", "money", "payment"]
    list_display_links = None
    list_filter = [("year", YearFilter), area_filter(), "kind"]
    link_filters = ("operator", "network")
    list_select_related = ["operator", "network", "statement"]
    search_fields = ["statement__number", "operator__name", "network__name"]
    search_help_text = "by claim reference, operator or network"
    ordering = ["-pk"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[LedgerEntry]:
        line = PaymentLine.objects.filter(entry=OuterRef("pk"), is_live=True)
        entries = super().get_queryset(request)
        return entries.annotate(
            payment_id=Subquery(line.values("payment")),
            payment_status=Subquery(line.values("payment__status")),
        )

    @admin.display(description="approved", ordering="posted_at")
    def posted(self, entry: LedgerEntry) -> str:
        day = timezone.localdate(entry.posted_at)
        return f"{day.day} {day:%b %Y}"

    @admin.display(description="statement", ordering="statement__number")
    def number(self, entry: LedgerEntry) -> str:
        return format_html('<a href="{}">{}</a>', _working_url(entry), entry.statement)

    @admin.display(description="year", ordering="year")
    def earned(self, entry: LedgerEntry) -> str:
        return year_label(entry.year)

    @admin.display(description="amount", ordering="amount")
    def money(self, entry: LedgerEntry) -> str:
        return labelled(entry.amount, entry.is_illustrative)

    @admin.display
    def payment(self, entry: Any) -> str:
        if entry.payment_id is None:
            return "In no run"
        return f"{Payment.Status(entry.payment_status).label}: {Payment(pk=entry.payment_id)}"

    def menu(self, request: HttpRequest) -> list[Link]:
        return [*super().menu(request), self.link("Annual report", "report")]

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("report/", self.report_view, "report"),
            self.route("report/<slug:ending>/", self.report_file_view, "report_file"),
            *super().get_urls(),
        ]

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        return redirect(_working_url(self.get_object(request, object_id)))

    def report_view(self, request: HttpRequest) -> HttpResponse:
        form = self._report_form(request)
        context: dict[str, Any] = {"form": form, "crumbs": []}
        if form.is_valid():
            report, grouping = _report(request, form), form.cleaned_data["by"]
            context |= {
                "report": report,
                "columns": COLUMNS,
                "grouping": grouping,
                "page": page_of(request, report.by(grouping), 50),
                "endings": list(FORMATS),
            }
        return self.page(request, "staff/payments/report.html", "Annual report", **context)

    def report_file_view(self, request: HttpRequest, ending: str) -> HttpResponseBase:
        form = self._report_form(request)
        if ending not in FORMATS or not form.is_valid():
            raise Http404
        report, user = _report(request, form), signed_in(request)
        return download(*take_report_file(report=report, ending=ending, user=user))

    def _report_form(self, request: HttpRequest) -> ReportForm:
        """Bind the form to the address. The year defaults to the latest with a ledger entry."""
        user = signed_in(request)
        latest = LedgerEntry.objects.visible_to(user).aggregate(year=Max("year"))["year"]
        defaults = {
            "year": latest or year_of(timezone.localdate()),
            "basis": Basis.EARNED,
            "by": Grouping.OPERATOR,
        }
        return ReportForm(defaults | request.GET.dict(), areas=user.areas_for(*self.roles))


def _report(request: HttpRequest, form: ReportForm) -> AnnualReport:
    chosen = {name: form.cleaned_data[name] for name in ("year", "area", "basis")}
    return report_for(signed_in(request), **chosen)


def _working_url(entry: LedgerEntry) -> str:
    return reverse("statements:working", args=[entry.statement.calculation_id])

"""The pages of the annual report and the accrual, and their files."""

from typing import Any

from django.db.models import Max
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.urls import URLPattern
from django.utils import timezone

from portal.access import signed_in
from portal.files import download
from portal.paging import page_of
from rebates.payments.models import LedgerEntry
from rebates.payments.report import COLUMNS, AnnualReport, Basis, Grouping, report_for
from rebates.payments.report_files import FORMATS, take_report_file
from rebates.web.staff.payments.base import FinanceAdmin
from rebates.web.staff.payments.forms import ReportForm
from tariffs.method.periods import year_of


class ReportPages(FinanceAdmin[LedgerEntry]):
    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("report/", self.report_view, "report"),
            self.route("report/<slug:ending>/", self.report_file_view, "report_file"),
            *super().get_urls(),
        ]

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

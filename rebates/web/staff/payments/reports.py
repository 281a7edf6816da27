"""The pages of the annual report and the accrual, and their files."""

from typing import Any

from django.db.models import Max
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.urls import URLPattern
from django.utils import timezone

from portal.access import signed_in
from portal.files import download
from portal.paging import page_of
from rebates.payments.accrual import Accrual, accrual, accrual_table
from rebates.payments.downloads import take_export
from rebates.payments.models import LedgerEntry
from rebates.payments.report import COLUMNS, AnnualReport, Basis, Grouping, report_for
from rebates.payments.report_files import FORMATS, take_report_file
from rebates.web.staff.payments.base import FinanceAdmin
from rebates.web.staff.payments.forms import AccrualForm, ReportForm
from tariffs.method.periods import year_of


class ReportPages(FinanceAdmin[LedgerEntry]):
    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("report/", self.report_view, "report"),
            self.route("report/<slug:ending>/", self.report_file_view, "report_file"),
            self.route("accrual/", self.accrual_view, "accrual"),
            self.route("accrual/csv/", self.accrual_file_view, "accrual_csv"),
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
                "page": page_of(request, report.by(grouping)),
                "endings": list(FORMATS),
            }
        return self.page(request, "staff/payments/report.html", "Annual report", **context)

    def report_file_view(self, request: HttpRequest, ending: str) -> HttpResponseBase:
        form = self._report_form(request)
        if ending not in FORMATS or not form.is_valid():
            raise Http404
        report, user = _report(request, form), signed_in(request)
        return download(*take_report_file(report=report, ending=ending, user=user))

    def accrual_view(self, request: HttpRequest) -> HttpResponse:
        form = _accrual_form(request)
        context = {"form": form, "crumbs": [], "accrual": self._accrual(request, form)}
        return self.page(request, "staff/payments/accrual.html", "Accrual", **context)

    def accrual_file_view(self, request: HttpRequest) -> HttpResponseBase:
        if not (accrued := self._accrual(request, _accrual_form(request))):
            raise Http404
        table = accrual_table(accrued)
        return download(*take_export(table=table, user=signed_in(request), day=accrued.day))

    def _accrual(self, request: HttpRequest, form: AccrualForm) -> Accrual | None:
        areas = signed_in(request).areas_for(*self.roles)
        return accrual(day=form.cleaned_data["date"], areas=areas) if form.is_valid() else None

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


def _accrual_form(request: HttpRequest) -> AccrualForm:
    """Bind the form to the address. The date defaults to today."""
    today = timezone.localdate()
    defaults = {f"date_{part}": str(getattr(today, part)) for part in ("day", "month", "year")}
    return AccrualForm(defaults | request.GET.dict())


def _report(request: HttpRequest, form: ReportForm) -> AnnualReport:
    chosen = {name: form.cleaned_data[name] for name in ("year", "area", "basis")}
    return report_for(signed_in(request), **chosen)

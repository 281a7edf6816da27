"""The ledger: its list, its export and each licence area's code."""

from typing import Any

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.html import format_html

from portal.access import signed_in
from portal.admin.base import Link
from portal.admin.filters import area_filter
from portal.files import download
from portal.models import Role
from portal.views import posted
from rebates.payments.codes import set_ledger_codes
from rebates.payments.downloads import take_export
from rebates.payments.exports import ledger_table
from rebates.payments.models import LedgerEntry, Payment, PaymentLine
from rebates.web.staff.payments.base import done
from rebates.web.staff.payments.forms import LedgerCodesForm
from rebates.web.staff.payments.reports import ReportPages
from tariffs import labels
from tariffs.method.periods import year_label


class YearFilter(admin.AllValuesFieldListFilter):
    def choices(self, changelist: Any) -> Any:
        for choice in super().choices(changelist):
            text = str(choice["display"])
            yield choice | {"display": year_label(int(text)) if text.isdecimal() else text}


@admin.register(LedgerEntry)
class LedgerAdmin(ReportPages):
    menu_label = "Ledger"
    menu_order = 40
    change_list_template = "staff/payments/ledger.html"
    list_display = ["posted", "number", "operator", "network", "earned", "kind", "money", "payment"]
    list_display_links = None
    list_filter = [("year", YearFilter), area_filter(), "kind"]
    link_filters = ("operator", "network")
    list_select_related = ["operator", "network", "statement", "recovery"]
    list_only = (
        *("kind", "amount", "demanded", "year", "posted_at", labels.COLUMN),
        *("operator__name", "network__name", "statement__number", "statement__calculation"),
        "recovery",
    )
    search_fields = ["statement__number", "recovery__note", "operator__name", "network__name"]
    search_help_text = "by claim reference, operator or network"
    ordering = ["-pk"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[LedgerEntry]:
        line = PaymentLine.objects.filter(entry=OuterRef("pk"), is_live=True)
        entries = super().get_queryset(request)
        return entries.annotate(
            payment_id=Subquery(line.values("payment")),
            payment_status=Subquery(line.values("payment__status")),
        )

    @admin.display(description="date", ordering="posted_at")
    def posted(self, entry: LedgerEntry) -> str:
        day = entry.effective_date
        return f"{day.day} {day:%b %Y}"

    @admin.display(description="reference", ordering="statement__number")
    def number(self, entry: LedgerEntry) -> str:
        return format_html('<a href="{}">{}</a>', _source_url(entry), entry.reference)

    @admin.display(description="year", ordering="year")
    def earned(self, entry: LedgerEntry) -> str:
        return year_label(entry.year)

    @admin.display(description="amount", ordering="amount")
    def money(self, entry: LedgerEntry) -> str:
        return labels.labelled(entry.amount, entry)

    @admin.display
    def payment(self, entry: Any) -> str:
        if entry.kind == LedgerEntry.Kind.DEMAND:
            return f"Asks for {labels.labelled(entry.demanded, entry)}"
        if entry.payment_id is None:
            return "None" if entry.recovery_id else "In no run"
        return f"{Payment.Status(entry.payment_status).label}: {Payment(pk=entry.payment_id)}"

    def menu(self, request: HttpRequest) -> list[Link]:
        return [
            *super().menu(request),
            self.link("Annual report", "report"),
            self.link("Accrual", "accrual"),
        ]

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("export/", self.export_view, "export"),
            self.route("codes/", self.codes_view, "codes", Role.FINANCE),
            *super().get_urls(),
        ]

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        is_finance = bool(signed_in(request).areas_for(Role.FINANCE))
        return super().changelist_view(request, {"is_finance": is_finance})

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        return redirect(_source_url(self.get_object(request, object_id)))

    def export_view(self, request: HttpRequest) -> HttpResponseBase:
        """Download the entries that the list's search and filters leave."""
        try:
            entries = self.get_changelist_instance(request).queryset
        except IncorrectLookupParameters:
            raise Http404 from None
        user, today = signed_in(request), timezone.localdate()
        return download(*take_export(table=ledger_table(entries), user=user, day=today))

    def codes_view(self, request: HttpRequest) -> HttpResponse:
        user, back = signed_in(request), self.url("changelist")
        form = LedgerCodesForm(posted(request), areas=user.areas_for(Role.FINANCE))

        def save(**codes: str) -> HttpResponse:
            set_ledger_codes(codes={int(area): code for area, code in codes.items()}, user=user)
            return done(request, "The ledger codes are saved.", back)

        return self.form_page(
            request,
            "Ledger codes",
            form,
            save,
            intro="The account in your finance system to which each licence area's rebates are "
            "posted. Exports carry it, and so does each run's CSV from now on.",
            cancel_url=back,
        )


def _source_url(entry: LedgerEntry) -> str:
    """Return the address of a statement's working, or else of the page that shows the debt."""
    if entry.statement:
        return reverse("statements:working", args=[entry.statement.calculation_id])
    return reverse("admin:payments_payeeaccount_change", args=[entry.operator_id])

"""Payment runs: the list, a run's page and its files. Its steps are in `run_pages`."""

from typing import Any

from django.contrib import admin
from django.db.models import Count, F, Q, QuerySet, Sum
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import URLPattern
from django.utils import timezone

from portal import audit
from portal.access import signed_in
from portal.admin.base import Link
from portal.files import download, download_stored
from portal.models import Role
from portal.paging import page_of
from rebates.payments.authorisation import why_not_authoriser
from rebates.payments.balances import exact
from rebates.payments.cautions import cautions, why_not_authorise
from rebates.payments.downloads import take_bacs_file, take_finance_csv
from rebates.payments.models import PaymentRun
from rebates.payments.notices import possible_authorisers
from rebates.payments.run_files import file_stem
from rebates.payments.totals import RunTotals
from rebates.payments.working_days import submission_deadline
from rebates.web.staff.payments.base import can_act_on, file_or_refusal, status_tag
from rebates.web.staff.payments.home import finance_panel
from rebates.web.staff.payments.run_pages import RunSteps, facts_context
from tariffs.labels import labelled

MAX_EVENTS = 30


@admin.register(PaymentRun)
class PaymentRunAdmin(RunSteps):
    menu_order = 10
    change_list_template = "staff/payments/runs.html"
    list_display = ["name", "state", "processing_date", "payment_count", "money", "prepared_by"]
    list_filter = ["status"]
    list_select_related = ["prepared_by"]
    ordering = ["-pk"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[PaymentRun]:
        runs = super().get_queryset(request)
        kept = Q(payments__dropped_at=None)
        gross = Sum(F("payments__net") + F("payments__vat"), filter=kept)
        return runs.annotate(payment_count=Count("payments", filter=kept), gross=gross)

    @admin.display(description="run", ordering="pk")
    def name(self, run: PaymentRun) -> str:
        return str(run)

    @admin.display(description="status", ordering="status")
    def state(self, run: PaymentRun) -> str:
        return status_tag(run)

    @admin.display(description="payments")
    def payment_count(self, run: Any) -> str:
        return f"{run.payment_count:,}"

    @admin.display(description="total", ordering="gross")
    def money(self, run: Any) -> str:
        return labelled(exact(run.gross), run)

    def menu(self, request: HttpRequest) -> list[Link]:
        return [*super().menu(request), self.link("Due and held", "due")]

    def home_panel(self, request: HttpRequest) -> str:
        return finance_panel(request)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/bacs/", self.bacs_view, "bacs", Role.FINANCE),
            self.route("<int:pk>/csv/", self.csv_view, "csv"),
            *super().get_urls(),
        ]

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        can_prepare = bool(signed_in(request).areas_for(Role.FINANCE))
        return super().changelist_view(request, {"can_prepare": can_prepare})

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        run, user = self.get_object(request, object_id), signed_in(request)
        is_prepared = run.status == PaymentRun.Status.PREPARED
        payments = run.payments.not_dropped().select_related("operator", "account").order_by("pk")
        can_act = can_act_on(request, run)
        return self.page(
            request,
            "staff/payments/run.html",
            f"Payment run {run.pk}",
            run=run,
            totals=RunTotals.of(run),
            can_act=can_act,
            not_authoriser=is_prepared and can_act and why_not_authoriser(run, user),
            obstacle=is_prepared and why_not_authorise(run, timezone.localdate()),
            has_authoriser=is_prepared and bool(possible_authorisers(run)),
            cautions=cautions(run, timezone.localdate()),
            deadline=submission_deadline(run.processing_date),
            dropped=run.payments.exclude(dropped_at=None).select_related("operator"),
            **(
                facts_context(request, run)
                if is_prepared
                else {"page": page_of(request, payments, 50)}
            ),
            events=audit.history(run, viewer=user).exclude(action="advice.downloaded")[:MAX_EVENTS],
        )

    def bacs_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        run = self.get_object(request, str(pk))

        def take() -> HttpResponseBase:
            content = take_bacs_file(run=run, user=signed_in(request))
            return download(f"{file_stem(run)}-bacs.txt", content, "text/plain; charset=us-ascii")

        return file_or_refusal(request, take, run.get_absolute_url())

    def csv_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        run = self.get_object(request, str(pk))
        return file_or_refusal(
            request,
            lambda: download_stored(take_finance_csv(run=run, user=signed_in(request))),
            run.get_absolute_url(),
        )

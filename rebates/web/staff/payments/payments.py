"""Payments: finding one by its reference, dropping it from a run, and recording its return."""

import re
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import URLPattern
from django.utils import timezone

from portal.access import signed_in
from portal.files import download_stored
from portal.models import Role
from portal.paging import page_of
from portal.views import posted
from rebates.payments.downloads import take_remittance
from rebates.payments.models import Payment, PaymentRun
from rebates.payments.runs import drop_payment
from rebates.payments.settlement import return_payment
from rebates.web.staff.payments.base import (
    FinanceAdmin,
    can_act_on,
    done,
    file_or_refusal,
    status_tag,
)
from rebates.web.staff.payments.forms import DropForm, ReturnForm
from tariffs.labels import labelled


@admin.register(Payment)
class PaymentAdmin(FinanceAdmin[Payment]):
    menu_order = 20
    list_display = ["reference", "operator", "money", "state", "paid_date", "run"]
    list_filter = ["status"]
    list_select_related = ["operator", "run"]
    search_fields = ["operator__name"]
    search_help_text = "by operator, or by a reference such as REBATE 000017"
    ordering = ["-pk"]

    @admin.display(description="amount", ordering="net")
    def money(self, payment: Payment) -> str:
        return labelled(payment.total, payment)

    @admin.display(description="status", ordering="status")
    def state(self, payment: Payment) -> str:
        return status_tag(payment)

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Payment], search_term: str
    ) -> tuple[QuerySet[Payment], bool]:
        if reference := re.fullmatch(r"(?i)\s*(?:rebate)?\s*([0-9]{1,9})\s*", search_term):
            return queryset.filter(pk=int(reference[1])), False
        return super().get_search_results(request, queryset, search_term)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/return/", self.return_view, "return", Role.FINANCE),
            self.route("<int:pk>/drop/", self.drop_view, "drop", Role.FINANCE),
            self.route("<int:pk>/remittance/", self.remittance_view, "remittance"),
            *super().get_urls(),
        ]

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        payment = self.get_object(request, object_id)
        can_come_back = payment.status in (Payment.Status.SENT, Payment.Status.PAID)
        can_go = payment.run.status == PaymentRun.Status.PREPARED and not payment.dropped_at
        return self.page(
            request,
            "staff/payments/payment.html",
            f"Payment {payment}",
            payment=payment,
            page=page_of(request, payment.entries.for_display(), 50),
            remittance_url=payment.has_advice and self.url("remittance", payment.pk),
            can_return=can_come_back and can_act_on(request, payment.run),
            can_drop=can_go and can_act_on(request, payment.run),
        )

    def return_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        payment = self._payment_to_change(request, pk)
        back = self.link(payment, "change", pk)

        def save(reason: str) -> HttpResponse:
            user, today = signed_in(request), timezone.localdate()
            return_payment(payment=payment, user=user, reason=reason, today=today)
            return done(request, f"{payment} is recorded as returned, and is due again.", back.url)

        return self.form_page(
            request,
            "Record a returned payment",
            ReturnForm(posted(request)),
            save,
            intro=f"Do this only once the {self.money(payment)} sent to {payment.operator} is "
            "back in our account. It becomes due again, and the operator is asked to check its "
            "bank details. This cannot be undone.",
            button="Record the return",
            is_destructive=True,
            cancel_url=back.url,
            crumbs=[self.link(self.list_title, "changelist"), back],
        )

    def drop_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        payment = self._payment_to_change(request, pk)
        back = payment.run.get_absolute_url()

        def save(reason: str) -> HttpResponse:
            drop_payment(payment=payment, user=signed_in(request), reason=reason)
            return done(request, f"{payment} is dropped, and is due again.", back)

        return self.form_page(
            request,
            "Drop a payment from the run",
            DropForm(posted(request)),
            save,
            intro=f"The {self.money(payment)} for {payment.operator} becomes due again, and the "
            "rest of the run goes ahead. The next run will pick it up unless the operator is held.",
            button="Drop the payment",
            is_destructive=True,
            cancel_url=back,
            crumbs=[self.link(self.list_title, "changelist"), self.link_to(payment)],
        )

    def _payment_to_change(self, request: HttpRequest, pk: int) -> Payment:
        payment = self.get_object(request, str(pk))
        if not can_act_on(request, payment.run):
            raise PermissionDenied
        return payment

    def remittance_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        payment = self.get_object(request, str(pk))
        return file_or_refusal(
            request,
            lambda: download_stored(take_remittance(payment=payment, user=signed_in(request))),
            self.url("change", pk),
        )

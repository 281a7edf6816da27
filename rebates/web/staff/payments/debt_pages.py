"""The list of debts by age, and the pages that settle one."""

from collections.abc import Callable, Collection
from typing import Any

from django.core.exceptions import PermissionDenied
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils import timezone

from portal.access import signed_in
from portal.files import download, download_stored
from portal.formatting import pounds
from portal.models import Role
from portal.paging import page_of
from portal.views import posted
from rebates.operators.models import Operator
from rebates.payments import recovery
from rebates.payments.access import operators_of
from rebates.payments.debts import (
    AGE_BANDS,
    Debt,
    by_age,
    debt_of,
    debts,
    open_demands,
    repayable_by,
)
from rebates.payments.downloads import take_demand, take_export
from rebates.payments.exports import debts_table
from rebates.payments.models import PayeeAccount, Recovery, WriteOffRequest
from rebates.web.staff.payments import forms
from rebates.web.staff.payments.base import FinanceAdmin, done, file_or_refusal
from tariffs import labels


class DebtPages(FinanceAdmin[PayeeAccount]):
    def get_urls(self) -> list[URLPattern]:
        steps = {
            "demand": ("<int:pk>/demand/", self.demand_view),
            "receipt": ("<int:pk>/receipt/", self.receipt_view),
            "write_off": ("<int:pk>/write-off/", self.write_off_view),
            "agree": ("write-offs/<int:pk>/agree/", self.agree_view),
            "decline": ("write-offs/<int:pk>/decline/", self.decline_view),
            "reverse": ("recoveries/<int:pk>/reverse/", self.reverse_view),
        }
        return [
            self.route("debts/", self.debts_view, "debts"),
            self.route("debts/csv/", self.debts_csv_view, "debts_csv"),
            self.route("demands/<int:pk>/", self.letter_view, "letter"),
            *(self.route(path, view, name, Role.FINANCE) for name, (path, view) in steps.items()),
            *super().get_urls(),
        ]

    def debts_view(self, request: HttpRequest) -> HttpResponse:
        user, today = signed_in(request), timezone.localdate()
        owed = debts(user.areas_for(*self.roles))
        demands = open_demands(owed, Recovery.objects.visible_to(user))
        rows = [(debt, by_age(debt.parts, today), demands.get(debt.operator.pk)) for debt in owed]
        totals = by_age((part for debt in owed for part in debt.parts), today)
        return self.page(
            request,
            "staff/payments/debts.html",
            "Debts",
            crumbs=[],
            bands=AGE_BANDS.values(),
            page=page_of(request, rows, 50),
            totals=totals,
            total=sum(totals),
            is_estimate=labels.is_estimate(*owed),
            today=today,
        )

    def debts_csv_view(self, request: HttpRequest) -> HttpResponseBase:
        user, today = signed_in(request), timezone.localdate()
        table = debts_table(debts(user.areas_for(*self.roles)), today)
        return download(*take_export(table=table, user=user, day=today))

    def demand_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        operator, user = self.operator_to_change(request, pk), signed_in(request)
        return self._debt_step(
            request,
            operator,
            forms.ConfirmForm(posted(request)),
            lambda: recovery.issue_demand(operator=operator, user=user, today=timezone.localdate()),
            button="Issue the demand",
            intro=f"We will email the operator a link to a PDF that asks for this within "
            f"{recovery.TIME_TO_PAY.days} days. Until it pays, the debt still comes off any "
            "later rebate.",
            outcome="The demand is issued, and we have emailed the operator.",
        )

    def receipt_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        operator, user = self.operator_to_change(request, pk), signed_in(request)
        today = timezone.localdate()
        return self._debt_step(
            request,
            operator,
            forms.ReceiptForm(posted(request), initial={"received_date": today}),
            lambda **answers: recovery.record_receipt(
                operator=operator, user=user, today=today, **answers
            ),
            find_debt=repayable_by,
            button="Record the receipt",
            intro="Do this once the money shows on the bank statement. It settles the oldest "
            "overpayments first.",
            outcome="The receipt is recorded, and we have emailed the operator.",
        )

    def write_off_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        operator, user = self.operator_to_change(request, pk), signed_in(request)
        return self._debt_step(
            request,
            operator,
            forms.WriteOffForm(posted(request)),
            lambda **answers: recovery.propose_write_off(operator=operator, user=user, **answers),
            button="Propose the write-off",
            intro="Nothing is written off until someone else in finance agrees.",
            outcome="The write-off is waiting for a second person.",
        )

    def agree_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        proposal, user = self._proposal(request, pk), signed_in(request)
        return self._debt_step(
            request,
            proposal.operator,
            forms.ConfirmForm(posted(request)),
            lambda: recovery.agree_write_off(
                request=proposal, user=user, today=timezone.localdate()
            ),
            button="Agree to the write-off",
            intro=_described(proposal),
            outcome=f"{pounds(proposal.amount)} is written off, and we have emailed the operator.",
            is_destructive=True,
        )

    def decline_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        proposal, user = self._proposal(request, pk), signed_in(request)
        return self.step(
            request,
            proposal.operator,
            forms.DeclineForm(posted(request)),
            lambda reason: recovery.decline_write_off(request=proposal, user=user, reason=reason),
            button="Decline the write-off",
            intro=_described(proposal),
            outcome="The write-off is declined.",
        )

    def reverse_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = signed_in(request)
        step = get_object_or_404(Recovery.objects.visible_to(user), pk=pk)
        if not user.areas_for(Role.FINANCE).issuperset(step.areas):
            raise PermissionDenied
        return self.step(
            request,
            step.operator,
            forms.ReversalForm(posted(request)),
            lambda reason: recovery.reverse_recovery(
                recovery=step, user=user, reason=reason, today=timezone.localdate()
            ),
            button=f"Reverse the {step.get_kind_display().lower()}",
            intro=f"{step} is for {labels.labelled(step.total, step)}. It stays in the ledger, "
            "and an opposite entry dated today makes the money owed again.",
            outcome=f"{step} is reversed, and we have emailed the operator.",
            is_destructive=True,
        )

    def letter_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        user = signed_in(request)
        demand = get_object_or_404(Recovery.objects.visible_to(user).demands(), pk=pk)
        return file_or_refusal(
            request,
            lambda: download_stored(take_demand(demand=demand, user=user)),
            self.url("change", demand.operator_id),
        )

    def operator(self, request: HttpRequest, pk: int | str) -> Operator:
        """Return the operator itself, as the audit log would file a proxy's events apart."""
        return Operator.objects.get(pk=self.get_object(request, str(pk)).pk)

    def operator_to_change(self, request: HttpRequest, pk: int) -> Operator:
        operator = self.operator(request, pk)
        if not operators_of(signed_in(request), Role.FINANCE).contains(operator):
            raise PermissionDenied
        return operator

    def step(
        self,
        request: HttpRequest,
        operator: Operator,
        form: BaseForm,
        act: Callable[..., object],
        *,
        button: str,
        outcome: str,
        **context: Any,
    ) -> HttpResponse:
        """Show a form under the operator's page, and go back there once `act` has succeeded."""
        home = self.link(operator, "change", operator.pk)

        def save(**answers: Any) -> HttpResponse:
            act(**answers)
            return done(request, outcome, home.url)

        return self.form_page(
            request,
            button,
            form,
            save,
            "staff/payments/payee_step.html",
            button=button,
            caption=operator.name,
            crumbs=[self.link(self.list_title, "changelist"), home],
            cancel_url=home.url,
            **context,
        )

    def _debt_step(
        self,
        request: HttpRequest,
        operator: Operator,
        *arguments: Any,
        find_debt: Callable[[Operator, Collection[int]], Debt | None] = debt_of,
        **context: Any,
    ) -> HttpResponse:
        if debt := find_debt(operator, signed_in(request).areas_for(Role.FINANCE)):
            context |= {"debt": debt, "to_repay": recovery.amount_to_repay(debt)}
        return self.step(request, operator, *arguments, **context)

    def _proposal(self, request: HttpRequest, pk: int) -> WriteOffRequest:
        user = signed_in(request)
        proposals = WriteOffRequest.objects.filter(operator__in=operators_of(user, *self.roles))
        proposal = get_object_or_404(proposals, pk=pk)
        if not user.areas_for(Role.FINANCE).issuperset(proposal.areas):
            raise PermissionDenied
        return proposal


def _described(proposal: WriteOffRequest) -> str:
    return (
        f"{proposal.proposed_by} proposes to write off {pounds(proposal.amount)}, and gave this "
        f"reason: {proposal.reason}"
    )

"""One page for each operator's money: its standing, any hold, its debt and its supplier number."""

from typing import Any

from django.contrib import admin
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern

from portal import audit
from portal.access import signed_in
from portal.admin.base import Link
from portal.models import Role
from portal.second_person import why_not_second_person
from portal.views import posted
from rebates.payments import holds
from rebates.payments.access import operators_of
from rebates.payments.balances import balances, total
from rebates.payments.codes import set_supplier_number
from rebates.payments.debts import debt_of, repayable_by
from rebates.payments.due import payees
from rebates.payments.models import Hold, LedgerEntry, PayeeAccount, Recovery, SupplierNumber
from rebates.payments.recovery import amount_to_repay
from rebates.web.staff.payments import forms
from rebates.web.staff.payments.debt_pages import DebtPages

MAX_EVENTS = 20


@admin.register(PayeeAccount)
class PayeeAdmin(DebtPages):
    menu_order = 25
    list_display = ["name", "supplier_number", "company_number", "held"]
    list_select_related = ["supplier"]
    search_fields = ["name", "company_number", "supplier__number"]
    search_help_text = "by name, company number or supplier number"

    def get_queryset(self, request: HttpRequest) -> QuerySet[PayeeAccount]:
        visible = operators_of(signed_in(request), *self.roles)
        hold = Hold.objects.in_force().filter(operator=OuterRef("pk"))
        accounts: Any = PayeeAccount.objects.filter(pk__in=visible.values("pk"))
        annotated: QuerySet[PayeeAccount] = accounts.annotate(is_held=Exists(hold))
        return annotated

    @admin.display(ordering="supplier__number")
    def supplier_number(self, payee: PayeeAccount) -> str:
        return str(getattr(payee, "supplier", "")) or "None"

    @admin.display(description="on hold", ordering="is_held")
    def held(self, payee: Any) -> str:
        return "Yes" if payee.is_held else "No"

    def menu(self, request: HttpRequest) -> list[Link]:
        return [*super().menu(request), self.link("Debts", "debts")]

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/hold/", self.hold_view, "hold", Role.FINANCE),
            self.route("<int:pk>/release/", self.release_view, "release", Role.FINANCE),
            self.route("<int:pk>/supplier/", self.supplier_view, "supplier", Role.FINANCE),
            *super().get_urls(),
        ]

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        operator, user = self.operator(request, object_id), signed_in(request)
        areas, own_areas = user.areas_for(*self.roles), user.areas_for(Role.FINANCE)
        entries = LedgerEntry.objects.visible_to(user).filter(operator=operator)
        debt = debt_of(operator, areas)
        proposal = operator.write_off_requests.waiting().first()
        if proposal and not areas.issuperset(proposal.areas):
            proposal = None
        recoveries = Recovery.objects.visible_to(user).filter(operator=operator)
        return self.page(
            request,
            "staff/payments/payee.html",
            operator.name,
            caption="Payee",
            operator=operator,
            account=operator.bank_account,
            balance=total(balances(entries, "operator").values()),
            payee=next(iter(payees(areas, operator)), None),
            hold=operator.holds.in_force().first(),
            can_act=operators_of(user, Role.FINANCE).contains(operator),
            debt=debt,
            to_repay=debt and amount_to_repay(debt),
            can_receive=repayable_by(operator, own_areas) is not None,
            can_recover=debt and not own_areas.isdisjoint(debt.areas),
            proposal=proposal,
            can_decide=proposal and own_areas.issuperset(proposal.areas),
            cannot_agree=proposal
            and why_not_second_person(first=proposal.proposed_by, second=user, role=Role.FINANCE),
            recoveries=recoveries.for_display(),
            events=audit.history(operator, viewer=user)[:MAX_EVENTS],
        )

    def hold_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        operator, user = self.operator_to_change(request, pk), signed_in(request)
        return self.step(
            request,
            operator,
            forms.HoldForm(posted(request)),
            lambda reason: holds.place_hold(operator=operator, user=user, reason=reason),
            button="Hold its payments",
            intro="It is left out of new runs in every licence area, and a prepared run that pays "
            "it cannot be authorised. This does not stop a run that is already authorised.",
            outcome="Its payments are on hold, and we have emailed it.",
        )

    def release_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        operator, user = self.operator_to_change(request, pk), signed_in(request)
        hold = operator.holds.in_force().first()
        return self.step(
            request,
            operator,
            forms.ReleaseForm(posted(request)),
            lambda reason: holds.release_hold(operator=operator, user=user, reason=reason),
            button="Release its payments",
            intro=hold and f"{hold.placed_by} held them, and gave this reason: {hold.reason}",
            outcome="Its payments are released, and we have emailed it.",
        )

    def supplier_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        operator, user = self.operator_to_change(request, pk), signed_in(request)
        current = SupplierNumber.objects.filter(operator=operator).first()
        return self.step(
            request,
            operator,
            forms.SupplierForm(posted(request), initial={"number": current and current.number}),
            lambda number: set_supplier_number(operator=operator, user=user, number=number),
            button="Save the supplier number",
            intro="The finance CSV of each run that is authorised from now on carries it.",
            outcome="The supplier number is saved.",
        )

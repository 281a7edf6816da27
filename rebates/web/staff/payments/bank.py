"""New and changed bank details, which hold an operator's payments until finance verifies them."""

from typing import Any

from django.conf import settings
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.html import format_html

from portal import audit
from portal.access import signed_in
from portal.admin.base import RoleAdmin, Section
from portal.models import Role, User
from portal.views import posted
from rebates.operators.bank import verify_bank_account
from rebates.operators.models import BankAccount, Membership, Operator
from rebates.payments.access import operators_of
from rebates.payments.due import payable_entries
from rebates.portfolios.models import Client
from rebates.web.staff.payments.base import done
from rebates.web.staff.payments.forms import VerifyForm


def accounts_of(user: User, *roles: Role) -> QuerySet[BankAccount]:
    return BankAccount.objects.filter(operator__in=operators_of(user, *roles))


def accounts_to_verify(user: User) -> QuerySet[BankAccount]:
    visible = accounts_of(user, Role.FINANCE, Role.AUDITOR)
    return visible.filter(verified_at=None, replaced_at=None)


def _has_agent(operator: Operator) -> bool:
    """Whether a managing agent acts for it, or once did through a portfolio."""
    agents = operator.memberships.filter(role=Membership.Role.AGENT)
    return agents.exists() or Client.objects.filter(operator=operator).exists()


@admin.register(BankAccount)
class BankAccountAdmin(RoleAdmin[BankAccount]):
    roles = (Role.FINANCE, Role.AUDITOR)
    section = Section.FINANCE
    menu_label = "Bank details to verify"
    menu_order = 30
    change_list_template = "staff/payments/bank_list.html"
    list_display = ["payee", "__str__", "kind", "money_waiting", "added_at"]
    list_display_links = None
    sortable_by = []
    list_select_related = ["operator"]
    search_fields = ["operator__name"]
    search_help_text = "by operator"

    def get_queryset(self, request: HttpRequest) -> QuerySet[BankAccount]:
        """Return the accounts still to verify, those that hold money up first."""
        user, operator = signed_in(request), OuterRef("operator")
        due = payable_entries().filter(operator=operator, area__in=user.areas_for(*self.roles))
        earlier = BankAccount.objects.filter(operator=operator, replaced_at__isnull=False)
        waiting = accounts_to_verify(user).annotate(
            holds_money=Exists(due), is_change=Exists(earlier)
        )
        return waiting.order_by("-holds_money", "added_at", "pk")

    def get_object(
        self, request: HttpRequest, object_id: str, from_field: str | None = None
    ) -> BankAccount:
        """Return any account that the person may see, including one that has left the list."""
        if not self.has_view_permission(request):
            raise PermissionDenied
        if not (object_id.isascii() and object_id.isdecimal()):
            raise Http404
        return get_object_or_404(accounts_of(signed_in(request), *self.roles), pk=object_id)

    @admin.display(description="operator")
    def payee(self, account: BankAccount) -> str:
        url = reverse("admin:operators_bankaccount_change", args=[account.pk])
        return format_html('<a href="{}">{}</a>', url, account.operator)

    @admin.display(description="why")
    def kind(self, account: Any) -> str:
        if account.recheck_reason:
            return "Returned by the bank"
        return "Changed" if account.is_change else "New"

    @admin.display(description="holding a payment")
    def money_waiting(self, account: Any) -> str:
        return "Yes" if account.holds_money else "No"

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        account, user = self.get_object(request, object_id), signed_in(request)
        operator, back = account.operator, self.url("changelist")
        is_pending = not (account.verified_at or account.replaced_at)

        def save(how: str) -> HttpResponse:
            verify_bank_account(account=account, verifier=user, how=how)
            return done(request, f"The bank details of {operator} are verified.", back)

        return self.form_page(
            request,
            f"Bank details of {operator}",
            VerifyForm(posted(request)),
            save,
            "staff/payments/bank.html",
            account=account,
            # Only someone who is about to check them sees the numbers in full.
            can_verify=is_pending and accounts_of(user, Role.FINANCE).contains(account),
            events=audit.history(operator, viewer=user)[:10],
            has_agent=_has_agent(operator),
            is_strict=settings.STRICT_CONTROLS,
            button="Record that they are verified",
            cancel_url=back,
        )

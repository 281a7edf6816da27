"""An organisation: registering it, its details and its bank account."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Q
from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters

from portal import audit
from portal.access import signed_in
from portal.paging import page_of
from portal.security.ratelimit import rate_limited
from portal.views import form_page, next_url, posted
from rebates.operators import access
from rebates.operators.bank import give_first_bank_account, set_bank_account
from rebates.operators.models import Operator
from rebates.operators.registration import register_operator, update_operator
from rebates.operators.validation import company_number_warning
from rebates.web.operator.access import operator_page
from rebates.web.operator.forms.operators import BankAccountForm, OperatorForm, RegistrationForm
from rebates.web.operator.views.common import own_operator


@operator_page
def operator_list(request: HttpRequest) -> HttpResponse:
    """List the user's organisations, or go straight to the only one."""
    operators = Operator.objects.visible_to(signed_in(request))
    sites = Count("networks", filter=Q(networks__removed_at=None))
    page = page_of(request, operators.annotate(sites=sites).order_by("name", "pk"))
    if page.paginator.count > 1:
        return render(request, "operator/operators/list.html", {"page": page})
    return redirect(page[0] if page else "operators:register")


@sensitive_post_parameters()
@operator_page
def register(request: HttpRequest) -> HttpResponse:
    """Register an organisation and, if it is given, its first bank account."""
    user = signed_in(request)

    @transaction.atomic
    def save(**details: str) -> HttpResponse:
        account = {name: details.pop(name) for name in (*RegistrationForm.BANK, "roll_number")}
        operator = register_operator(user=user, **details)
        if account["account_number"]:
            give_first_bank_account(operator=operator, user=user, **account)
        _warn_about_number(request, operator)
        then = next_url(request, reverse("networks:start"))
        return redirect(f"{then}{'&' if '?' in then else '?'}operator={operator.pk}")

    return form_page(
        request,
        RegistrationForm(posted(request)),
        save,
        "operator/operators/register.html",
        title="Who should we pay?",
        button="Save and continue",
        back_url=reverse("home"),
    )


@operator_page
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    operator, user = own_operator(request, pk), signed_in(request)
    context = {
        "own": access.membership_of(user, pk),
        "may_manage": access.may_manage(user, pk),
        "may_change_bank": access.may_change_bank(user, pk),
        "operator": operator,
        "account": operator.bank_account,
        "memberships": operator.memberships.select_related("user").order_by("user__email"),
        "invitations": operator.invitations.all(),
        "history": page_of(request, audit.history(operator, viewer=user), 8),
    }
    return render(request, "operator/operators/detail.html", context)


@operator_page
def change(request: HttpRequest, pk: int) -> HttpResponse:
    operator = own_operator(request, pk)
    access.require_manager(signed_in(request), pk)
    back_url = next_url(request, operator.get_absolute_url())

    def save(**details: Any) -> HttpResponse:
        update_operator(operator=operator, user=signed_in(request), **details)
        messages.success(request, "We have saved your organisation's details.")
        _warn_about_number(request, operator)
        return redirect(back_url)

    return form_page(
        request,
        OperatorForm(posted(request), initial=model_to_dict(operator)),
        save,
        caption=operator.name,
        title="Change your organisation's details",
        button="Save",
        back_url=back_url,
    )


@sensitive_post_parameters()
@operator_page
@rate_limited("password")
def bank(request: HttpRequest, pk: int) -> HttpResponse:
    operator = own_operator(request, pk)
    access.require_bank_permission(signed_in(request), pk)
    then = next_url(request, operator.get_absolute_url())

    def save(**details: str) -> HttpResponse:
        set_bank_account(operator=operator, user=signed_in(request), **details)
        messages.success(request, f"We have saved the bank details of {operator}.")
        return redirect(then)

    return form_page(
        request,
        BankAccountForm(posted(request)),
        save,
        "operator/operators/bank.html",
        blame="password",
        caption=operator.name,
        title="Which bank account should we pay?",
        account=operator.bank_account,
        then=then,
    )


def _warn_about_number(request: HttpRequest, operator: Operator) -> None:
    if warning := company_number_warning(operator.company_number):
        messages.warning(request, warning)

"""An operator's payments."""

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from portal.access import signed_in
from portal.areas import AREAS
from portal.files import CSV, download, download_stored
from portal.paging import page_of
from portal.tables.writer import to_csv_file
from portal.views import refusals_as_messages
from rebates.payments.balances import balances, total
from rebates.payments.debts import debt_of, open_demands
from rebates.payments.downloads import take_demand, take_remittance
from rebates.payments.exports import payments_table
from rebates.payments.models import Payment, Recovery
from rebates.payments.recovery import amount_to_repay
from rebates.web.operator.access import operator_page
from rebates.web.operator.views.common import own_operator


@operator_page
def payment_list(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    operator = own_operator(request, pk)
    years = balances(operator.ledger.all(), "year")
    payments = Payment.objects.visible_to(user).filter(operator=operator)
    debt, recoveries = debt_of(operator, AREAS), operator.recoveries.all()
    context = {
        "title": "Payments",
        "hold": operator.holds.in_force().first(),
        "debt": debt,
        "to_repay": debt and amount_to_repay(debt),
        "demand": debt and open_demands([debt], recoveries).get(operator.pk),
        "recoveries": recoveries.for_display(),
        "operator": operator,
        "account": operator.bank_account,
        "years": years,
        "balance": total(years.values()),
        "settled": total(year for year in years.values() if year.paid),
        "unsettled": total(year for year in years.values() if year.outstanding),
        "page": page_of(request, payments.select_related("run").order_by("-pk")),
    }
    return render(request, "operator/payments/list.html", context)


@operator_page
def payment_detail(request: HttpRequest, pk: int) -> HttpResponse:
    payment = _payment(request, pk)
    entries = payment.entries.for_display()
    context = {
        "title": f"Payment {payment}",
        "payment": payment,
        "page": page_of(request, entries),
        "remittance_url": reverse("payments:remittance", args=[pk]),
        "back_url": reverse("payments:list", args=[payment.operator_id]),
        "back_text": "All payments",
    }
    return render(request, "operator/payments/detail.html", context)


@operator_page
def remittance(request: HttpRequest, pk: int) -> HttpResponseBase:
    payment = _payment(request, pk)
    with refusals_as_messages(request):
        return download_stored(take_remittance(payment=payment, user=signed_in(request)))
    return redirect("payments:detail", pk)


@operator_page
def payments_csv(request: HttpRequest, pk: int) -> HttpResponseBase:
    payments = Payment.objects.visible_to(signed_in(request))
    table = payments_table(payments.filter(operator=own_operator(request, pk)))
    return download("rebate-payments.csv", to_csv_file(table), CSV)


@operator_page
def demand(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = signed_in(request)
    found = get_object_or_404(Recovery.objects.visible_to(user).demands(), pk=pk)
    with refusals_as_messages(request):
        return download_stored(take_demand(demand=found, user=user))
    return redirect("payments:list", found.operator_id)


def _payment(request: HttpRequest, pk: int) -> Payment:
    payments = Payment.objects.visible_to(signed_in(request))
    return get_object_or_404(payments.select_related("run", "operator", "account"), pk=pk)

"""How a rebate was worked out, and its documents. These serve operators and staff alike."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from portal.access import signed_in
from portal.files import XLSX, download, download_stored
from portal.paging import page_of
from rebates.auditing.claim_record import claim_record
from rebates.claims.models import Calculation, Claim, Statement, StatementDocuments
from rebates.claims.operator_view import lines_for
from rebates.claims.statements.explanation import (
    day_runs,
    explain_customer,
    explain_line,
    explain_tariff,
)
from rebates.claims.statements.spreadsheet import calculation_workbook
from rebates.networks.search import mpan_search

MPANS_A_PAGE = 50


def _calculation(request: HttpRequest, pk: int) -> Calculation:
    calculations = Calculation.objects.visible_to(signed_in(request))
    return get_object_or_404(calculations.select_related("claim__network", "detail"), pk=pk)


def _claim_page(request: HttpRequest, claim: Claim) -> str:
    if signed_in(request).is_staff:
        return reverse("admin:claims_claim_change", args=[claim.pk])
    return claim.get_absolute_url()


@login_required
@require_safe
def working(request: HttpRequest, pk: int) -> HttpResponse:
    calculation = _calculation(request, pk)
    figures, claim = calculation.working, calculation.claim
    search = mpan_search(request.GET.get("mpan", ""))
    lines = [line for line in figures.lines if search in line.mpan]
    page = page_of(request, lines, MPANS_A_PAGE)
    context = {
        "calculation": calculation,
        "claim": claim,
        "back_url": _claim_page(request, claim),
        "back_text": "Back to the claim",
        "statement": Statement.objects.filter(calculation=calculation).first(),
        "latest": claim.years.get(year=calculation.year).current,
        "day_runs": day_runs(calculation),
        "totals": figures.by_tariff(),
        "tariffs": [explain_tariff(tariff) for tariff in figures.tariffs],
        "search": search,
        "page": page,
        "lines": [
            (line, explain_line(line, figures), explain_customer(line, figures))
            for line in lines_for(signed_in(request), calculation, page)
        ],
    }
    return render(request, "common/working/working.html", context)


@login_required
@require_safe
def calculation_spreadsheet(request: HttpRequest, pk: int) -> HttpResponseBase:
    calculation = _calculation(request, pk)
    workbook = calculation_workbook(calculation, f"Calculation for {calculation.claim}")
    return download(f"{calculation.claim}-{calculation.year}-working.xlsx", workbook, XLSX)


@login_required
@require_safe
def document(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    statement = get_object_or_404(Statement.objects.visible_to(signed_in(request)), pk=pk)
    if documents := StatementDocuments.objects.filter(statement=statement).first():
        return download_stored(getattr(documents, kind))
    messages.info(request, f"Statement {statement} is still being written. Try again in a minute.")
    return redirect(_claim_page(request, statement.claim))


@login_required
@require_safe
def record(request: HttpRequest, pk: int) -> HttpResponseBase:
    auditor = signed_in(request)
    claim = get_object_or_404(Claim.objects.visible_to(auditor), pk=pk)
    return download(f"{claim}-record.zip", claim_record(claim, auditor=auditor), "application/zip")

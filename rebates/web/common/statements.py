"""How a rebate was worked out, and its documents. These serve operators and staff alike."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import msgspec
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.views.decorators.http import require_safe

from portal.access import signed_in
from portal.files import XLSX, download, download_stored
from portal.paging import page_of
from rebates.auditing.claim_record import claim_record
from rebates.claims.models import Calculation, Claim, Statement, StatementDocuments
from rebates.claims.operator_view import calculation_for, one_year_for
from rebates.claims.statements.explanation import (
    TariffExplanation,
    day_runs,
    explain_customer,
    explain_line,
    explain_tariff,
)
from rebates.claims.statements.spreadsheet import calculation_workbook
from rebates.networks.models import Network
from rebates.networks.search import mpan_in, rows_matching
from rebates.networks.supplies import labels_of
from tariffs.method.rebate_tariff import RebateTariff
from tariffs.method.working import MpanRebate

MPANS_A_PAGE = 25


def _calculation(request: HttpRequest, pk: int) -> Calculation:
    viewer = signed_in(request)
    visible = Calculation.objects.visible_to(viewer).select_related("claim__network", "detail")
    return calculation_for(viewer, get_object_or_404(visible, pk=pk))


def _claim_page(request: HttpRequest, claim: Claim) -> str:
    if signed_in(request).is_staff:
        return reverse("admin:claims_claim_change", args=[claim.pk])
    return claim.get_absolute_url()


def _matching(lines: Sequence[MpanRebate], network: Network, search: str) -> Sequence[MpanRebate]:
    """Find lines by label or MPAN, including an MPAN that has since left the list."""
    if not search:
        return lines
    listed = set(network.supplies.filter(rows_matching(search)).values_list("mpan", flat=True))
    typed = mpan_in(search) or "".join(search.split())
    return [line for line in lines if line.mpan in listed or typed in line.mpan]


class DrawnTariff(TariffExplanation):
    @cached_property
    def html(self) -> str:
        return render_to_string("common/working/_tariff.html", {"tariff": self})


@lru_cache(maxsize=512)
def _drawn(encoded: bytes) -> DrawnTariff:
    """Explain a rebate tariff once for all the claims that share its values and boundary."""
    return DrawnTariff(**vars(explain_tariff(msgspec.json.decode(encoded, type=RebateTariff))))


@login_required
@require_safe
def working(request: HttpRequest, pk: int) -> HttpResponse:
    calculation = _calculation(request, pk)
    figures, claim = calculation.working, calculation.claim
    labels, search = labels_of(claim.network), request.GET.get("mpan", "").strip()
    year = one_year_for(signed_in(request), claim.years.filter(year=calculation.year))
    page = page_of(request, _matching(figures.lines, claim.network, search), MPANS_A_PAGE)
    context = {
        "calculation": calculation,
        "claim": claim,
        "back_url": _claim_page(request, claim),
        "back_text": "Back to the claim",
        "statement": Statement.objects.filter(calculation=calculation).first(),
        "latest": year.current if year else calculation,
        "year": year,
        "day_runs": day_runs(calculation),
        "totals": figures.by_tariff(),
        "tariffs": [_drawn(msgspec.json.encode(tariff)) for tariff in figures.tariffs],
        "search": search,
        "page": page,
        "lines": [
            (
                labels.get(line.mpan),
                line,
                explain_line(line, figures),
                explain_customer(line, figures),
            )
            for line in page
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

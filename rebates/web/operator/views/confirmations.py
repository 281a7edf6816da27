"""The yearly confirmation that a standing claim's network still qualifies."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import urlencode

from portal.access import signed_in
from portal.formatting import counted
from portal.paging import page_of
from portal.views import form_page, posted
from rebates.claims.annual import confirm_year
from rebates.claims.models import ClaimYear
from rebates.operators.access import require_member
from rebates.portfolios.confirmations import confirm_years, years_to_confirm
from rebates.portfolios.progress import mpan_counts
from rebates.web.operator.access import operator_page
from rebates.web.operator.forms.claims import YES, ConfirmSeveralForm, ConfirmYearForm
from tariffs.method.periods import year_label

YEARS_A_PAGE = 2000


@operator_page
def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    row = get_object_or_404(ClaimYear.objects.visible_to(user), pk=pk)
    claim, network, year = row.claim, row.claim.network, year_label(row.year)
    require_member(user, network.operator_id)
    days = claim.window.days_in(row.year)
    if not (days and claim.years.to_confirm().filter(pk=pk).exists()):
        messages.info(request, f"There is nothing left to confirm for {year}.")
        return redirect(claim)

    def save(fully_settled: str, mpans_up_to_date: str) -> HttpResponse:
        if fully_settled != YES:
            query = urlencode({"ending": fully_settled, "next": request.path})
            return redirect(f"{reverse('networks:end', args=[network.pk])}?{query}")
        if mpans_up_to_date != YES:
            messages.info(request, f"Update the list, then confirm {year} from your home page.")
            return redirect("uploads:mpans", network.pk)
        confirm_year(claim_year=row, user=user)
        messages.success(request, f"You have confirmed {year}. We will now check its rebate.")
        return redirect(claim)

    return form_page(
        request,
        ConfirmYearForm(posted(request)),
        save,
        "operator/claims/confirm.html",
        caption=network.name,
        title=f"Confirm {year}",
        network=network,
        days=days,
        mpan_count=network.mpan_count,
        back_url=claim.get_absolute_url(),
    )


@operator_page
def confirm_several(request: HttpRequest) -> HttpResponse:
    """Confirm any number of networks' years on one page."""
    user = signed_in(request)
    page = page_of(request, years_to_confirm(user), YEARS_A_PAGE)
    if not page:
        return redirect("home")
    form = ConfirmSeveralForm(posted(request), years=page)

    def save(years: list[int]) -> HttpResponse:
        chosen = set(years)
        confirm_years(claim_years=[row for row in page if row.pk in chosen], user=user)
        messages.success(request, f"You have confirmed {counted(len(chosen), 'year')}.")
        return redirect("claims:confirm_several")

    return form_page(
        request,
        form,
        save,
        "operator/claims/confirm_several.html",
        title="Confirm your networks",
        button="Confirm",
        page=page,
        rows=_with_boxes(page, form),
        back_url=reverse("home"),
    )


def _with_boxes(years: Sequence[ClaimYear], form: ConfirmSeveralForm) -> list[dict[str, Any]]:
    """Pair each year with its tick box and its network's number of MPANs."""
    counts = mpan_counts(row.claim.network_id for row in years)
    return [
        {"year": row, "box": box, "mpan_count": counts[row.claim.network_id]}
        for row, box in zip(years, form["years"].subwidgets, strict=True)
    ]

"""The yearly confirmation that a standing claim's network still qualifies."""

from django.contrib import messages
from django.db import transaction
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
from rebates.web.operator.access import operator_page
from rebates.web.operator.forms.claims import YES, ConfirmSeveralForm, ConfirmYearForm
from tariffs.method.periods import year_label


@operator_page
def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    row = get_object_or_404(ClaimYear.objects.visible_to(user), pk=pk)
    claim, network, year = row.claim, row.claim.network, year_label(row.year)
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
    due = ClaimYear.objects.visible_to(user).to_confirm().select_related("claim__network")
    page = page_of(request, due.order_by("claim__network__name", "claim", "year"), 100)
    if not page:
        return redirect("home")

    @transaction.atomic
    def save(years: list[int]) -> HttpResponse:
        # Claims are locked in order of id, as everywhere else.
        rows = due.filter(pk__in=years).order_by("claim_id", "year")
        for row in rows:
            confirm_year(claim_year=row, user=user)
        messages.success(request, f"You have confirmed {counted(len(rows), 'year')}.")
        return redirect("claims:confirm_several")

    return form_page(
        request,
        ConfirmSeveralForm(posted(request), years=page),
        save,
        "operator/claims/confirm_several.html",
        title="Confirm several networks",
        button="Confirm",
        page=page,
        back_url=reverse("home"),
    )

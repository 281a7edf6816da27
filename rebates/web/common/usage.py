"""What usage a network has, and the files behind it. These serve operators and staff alike."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from portal.access import signed_in
from portal.files import download_stored
from portal.models import Role, User
from portal.paging import page_of
from portal.views import form_page, posted
from rebates.metering import saving
from rebates.metering.coverage import coverage as coverage_of
from rebates.metering.coverage import needs_of, window_so_far
from rebates.metering.models import UsageFile
from rebates.networks.models import Network
from rebates.networks.search import mpan_search
from rebates.operators.access import is_member
from rebates.web.operator.links import claim_or_network_url
from tariffs.method.periods import year_of

CUSTOMERS_A_PAGE = 10


def _network(user: User, pk: int) -> Network:
    network = get_object_or_404(Network.objects.visible_to(user), pk=pk)
    if user.is_staff and network.area not in user.areas_for(Role.REVIEWER, Role.AUDITOR):
        raise Http404
    return network


def _usage_file(user: User, network: Network, pk: int) -> UsageFile:
    return get_object_or_404(UsageFile.objects.visible_to(user).about(network), pk=pk)


def _links(user: User, network: Network) -> dict[str, Any]:
    if not user.is_staff:
        back_url = claim_or_network_url(network)
        add_url = reverse("uploads:usage", args=[network.pk])
        may_change = is_member(user, network.operator_id)
    else:
        back_url = reverse("admin:networks_network_change", args=[network.pk])
        add_url = f"{reverse('admin:uploads_upload_new')}?network={network.pk}&kind=usage"
        may_change = network.area in user.areas_for(Role.REVIEWER)
    return {"network": network, "back_url": back_url, "add_url": may_change and add_url}


@login_required
@require_safe
def coverage(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    network = _network(user, pk)
    today = timezone.localdate()
    window = window_so_far(network, today)
    for_operator = not user.is_staff
    needs = needs_of(network, window, for_operator=for_operator)
    search = mpan_search(request.GET.get("mpan", ""))
    page = page_of(request, [mpan for mpan in needs if search in mpan], CUSTOMERS_A_PAGE)
    shown = {mpan: needs[mpan] for mpan in page}
    customers = coverage_of(network, window, shown, for_operator=for_operator)
    context = _links(user, network) | {
        "this_year": year_of(today),
        "search": search,
        "is_long": len(needs) > CUSTOMERS_A_PAGE,
        "has_customers": bool(needs),
        "page": page,
        "customers": customers,
        "has_strips": any(year.runs for customer in customers for year in customer.years),
    }
    return render(request, "common/usage/coverage.html", context)


@login_required
@require_safe
def files(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    network = _network(user, pk)
    found = UsageFile.objects.visible_to(user).about(network).order_by("-pk")
    found = found.select_related("network__successor")
    context = _links(user, network) | {"page": page_of(request, found)}
    return render(request, "common/usage/files.html", context)


@login_required
@require_safe
def download(request: HttpRequest, pk: int, file_id: int) -> HttpResponseBase:
    user = signed_in(request)
    original = _usage_file(user, _network(user, pk), file_id).file
    visible = UsageFile.objects.visible_to(user)
    if UsageFile.objects.filter(file=original).exclude(pk__in=visible).exists():
        raise PermissionDenied("This file also holds usage from outside your licence areas.")
    return download_stored(original)


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def withdraw(request: HttpRequest, pk: int, file_id: int) -> HttpResponse:
    user = signed_in(request)
    network = _network(user, pk)
    usage_file = _usage_file(user, network, file_id)
    saving.require_may_withdraw(user, usage_file)
    back_url = reverse("metering:files", args=[network.pk])
    whose = "every network that lists its MPANs" if usage_file.from_dno else "this network"

    def save() -> HttpResponse:
        saving.withdraw(usage_file=usage_file, user=user)
        messages.success(request, f"We have stopped using {usage_file}.")
        return redirect(back_url)

    return form_page(
        request,
        forms.Form(posted(request)),
        save,
        caption=network.name,
        title=f"Stop using {usage_file}?",
        intro=f"We will calculate again without it for {whose}, so rebates may change or be "
        "held. The file is kept on record. To correct readings, just upload a later file instead.",
        button="Stop using this file",
        is_destructive=True,
        back_url=back_url,
    )

"""Uploading, removing and fetching a network's evidence."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from portal.access import signed_in
from portal.files import download_stored
from portal.security.ratelimit import rate_limited
from portal.views import form_page, next_url, posted, refusals_as_messages
from rebates.claims.models import Claim
from rebates.networks.evidence import add_evidence, remove_evidence
from rebates.networks.models import Evidence
from rebates.web.operator.access import operator_page
from rebates.web.operator.forms.networks import EvidenceForm
from rebates.web.operator.tasks import is_open
from rebates.web.operator.views.common import own_network


@operator_page
@rate_limited("upload")
def evidence(request: HttpRequest, pk: int) -> HttpResponse:
    network = own_network(request, pk)
    claim = Claim.objects.live().filter(network=network).first()
    default = network.get_absolute_url()
    if claim and is_open(claim):
        default = reverse("claims:tasks", args=[claim.pk])

    def save(**details: Any) -> HttpResponse:
        added = add_evidence(network=network, user=signed_in(request), **details)
        messages.success(request, f"We have added {added.file.name}.")
        return redirect(request.get_full_path())

    return form_page(
        request,
        EvidenceForm(posted(request), request.FILES or None),
        save,
        "operator/networks/evidence.html",
        blame="upload",
        caption=network.name,
        title="Evidence that the network is Fully Settled",
        documents=network.evidence.select_related("file"),
        can_remove=not network.was_ever_claimed,
        back_url=next_url(request, default),
    )


@operator_page
@require_POST
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    document = get_object_or_404(Evidence.objects.visible_to(user), pk=pk)
    with refusals_as_messages(request):
        remove_evidence(evidence=document, user=user)
        messages.success(request, f"We have removed {document.file.name}.")
    return redirect("networks:evidence", document.network_id)


@login_required
@require_safe
def file(request: HttpRequest, pk: int) -> FileResponse:
    """For staff as well as the operator. `?in_place` shows a PDF or picture in the browser."""
    document = get_object_or_404(Evidence.objects.visible_to(signed_in(request)), pk=pk)
    return download_stored(document.file, in_place="in_place" in request.GET)

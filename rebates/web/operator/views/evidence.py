"""Uploading, removing, showing and fetching a network's evidence."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.files import File
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST, require_safe

from portal.access import signed_in
from portal.files import download, download_stored
from portal.formatting import first_few
from portal.previews import LARGE_PIXELS, preview_of, thumbnail_of
from portal.security.ratelimit import rate_limited
from portal.views import form_page, next_url, posted, refusals_as_messages
from rebates.networks.evidence import add_evidence_files, remove_evidence
from rebates.networks.models import Evidence
from rebates.web.operator.access import operator_page
from rebates.web.operator.forms.networks import EvidenceForm
from rebates.web.operator.links import after_task_url, claim_or_network_url
from rebates.web.operator.views.common import can_act, own_network


@operator_page
@rate_limited("upload")
def evidence(request: HttpRequest, pk: int) -> HttpResponse:
    network = own_network(request, pk)
    may_act = can_act(request, network)

    def save(upload: list["File[bytes]"], kind: str) -> HttpResponse:
        added = add_evidence_files(
            network=network, user=signed_in(request), uploads=upload, kind=kind
        )
        messages.success(request, f"We have added {first_few([e.file.name for e in added])}.")
        if "continue" in request.POST:
            return redirect(next_url(request, after_task_url(network)))
        return redirect(request.get_full_path())

    return form_page(
        request,
        EvidenceForm(posted(request), request.FILES or None),
        save,
        "operator/networks/evidence.html",
        blame="upload",
        caption=network.name,
        title="Show us how the site is wired",
        documents=network.evidence.select_related("file"),
        can_act=may_act,
        can_remove=may_act and not network.was_ever_claimed,
        back_url=next_url(request, claim_or_network_url(network)),
        continue_url=next_url(request, after_task_url(network)),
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
    """Download a document, for staff or the operator. `?in_place` shows a PDF or picture."""
    document = get_object_or_404(Evidence.objects.visible_to(signed_in(request)), pk=pk)
    return download_stored(document.file, in_place="in_place" in request.GET)


@login_required
@require_safe
def picture(request: HttpRequest, pk: int) -> FileResponse:
    """Show a thumbnail, for staff or the operator. `?large` is big enough to read."""
    document = get_object_or_404(Evidence.objects.visible_to(signed_in(request)), pk=pk)
    if not document.has_picture:
        raise Http404
    name = f"{document.file.name}.jpg"
    if "large" in request.GET:
        large = preview_of(document.file, LARGE_PIXELS)
        return download(name, large, "image/jpeg", in_place=True)
    return download(name, thumbnail_of(document.file), "image/jpeg")

"""The operator's pages for uploading readings, and for checking any upload."""

from typing import Any

from django.contrib import messages
from django.forms import Form
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from portal.access import signed_in
from portal.forms import refusals_on
from portal.security.ratelimit import rate_limited
from portal.views import posted
from rebates.metering.models import UsageFile, in_use_for
from rebates.networks.models import Network
from rebates.networks.supplies import may_need_readings
from rebates.uploads.models import Upload
from rebates.uploads.services import start_upload
from rebates.web.common.upload_forms import UsageForm
from rebates.web.common.uploads import UploadPage, original_file
from rebates.web.operator.access import operator_page
from rebates.web.operator.links import after_task_url, claim_or_network_url
from rebates.web.operator.views.common import own_network

RECENT_UPLOADS = 10
SAVED_NAMES: dict[str, str] = {
    Upload.Kind.LIST: "MPAN list",
    Upload.Kind.USAGE: "readings",
    Upload.Kind.PORTFOLIO: "portfolio",
}


@operator_page
@rate_limited("upload")
def usage(request: HttpRequest, pk: int) -> HttpResponse:
    network = own_network(request, pk)
    form = UsageForm(posted(request), request.FILES or None)
    if started := start_from_form(request, network, Upload.Kind.USAGE, form):
        return started
    in_use = UsageFile.objects.visible_to(signed_in(request)).filter(in_use_for(network))
    context = upload_context(request, network, Upload.Kind.USAGE, form) | {
        "has_list": network.supplies.exists(),
        "may_need_readings": may_need_readings(network, own_answers=True),
        "files_in_use": in_use.count(),
    }
    return render(request, "operator/uploads/usage.html", context)


@operator_page
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    page = UploadPage(request, upload)
    acted = page.act()
    start_url, next_url = _way_through(upload)
    if not acted:
        links = {
            "back_url": start_url,
            "again_url": f"{start_url}?again={upload.pk}#upload",
            "next_url": next_url,
            "file_route": "uploads:file",
        }
        return render(request, "operator/uploads/detail.html", page.context() | links)
    if upload.status == Upload.Status.SAVED:
        messages.success(request, f"We saved your {SAVED_NAMES[upload.kind]}.")
        return redirect(next_url)
    if upload.status == Upload.Status.DISCARDED:
        messages.info(request, "We discarded that upload. Nothing has changed.")
        return redirect(start_url)
    return redirect(upload)


def _way_through(upload: Upload) -> tuple[str, str]:
    """Return the page on which such an upload starts, and the one that follows it."""
    if upload.network is None:
        start = reverse("portfolios:new")
        is_saved = upload.status == Upload.Status.SAVED
        return start, reverse("portfolios:saved", args=[upload.pk]) if is_saved else start
    route = "uploads:mpans" if upload.kind == Upload.Kind.LIST else "uploads:usage"
    return reverse(route, args=[upload.network_id]), after_task_url(upload.network)


@operator_page
def file(request: HttpRequest, pk: int, file_id: int) -> FileResponse:
    return original_file(_upload(request, pk), file_id)


def _upload(request: HttpRequest, pk: int) -> Upload:
    return get_object_or_404(Upload.objects.visible_to(signed_in(request)), pk=pk)


def start_from_form(
    request: HttpRequest, network: Network, kind: str, form: Form
) -> HttpResponse | None:
    if form.is_valid():
        with refusals_on(form):
            user, files = signed_in(request), form.cleaned_data["files"]
            return redirect(start_upload(kind=kind, user=user, files=files, network=network))
    return None


def upload_context(request: HttpRequest, network: Network, kind: str, form: Form) -> dict[str, Any]:
    uploads = Upload.objects.visible_to(signed_in(request)).filter(network=network, kind=kind)
    uploads = uploads.defer("report_data").prefetch_related("files")
    return {
        "network": network,
        "form": form,
        "back_url": claim_or_network_url(network),
        "unfinished": uploads.unfinished()[:RECENT_UPLOADS],
        "uploads": uploads[:RECENT_UPLOADS],
    }

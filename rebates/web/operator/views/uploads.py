"""The operator's pages for its MPAN list and its readings."""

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
from rebates.web.operator.links import claim_or_network_url
from rebates.web.operator.views.common import own_network

RECENT_UPLOADS = 10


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
        "may_need_readings": may_need_readings(network),
        "files_in_use": in_use.count(),
    }
    return render(request, "operator/uploads/usage.html", context)


@operator_page
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    is_list = upload.kind == Upload.Kind.LIST
    assert upload.network
    start_url = reverse("uploads:mpans" if is_list else "uploads:usage", args=[upload.network_id])
    page = UploadPage(request, upload)
    if not page.act():
        links = {
            "back_url": start_url,
            "again_url": f"{start_url}?again={upload.pk}#upload",
            "next_url": claim_or_network_url(upload.network),
            "file_route": "uploads:file",
        }
        return render(request, "operator/uploads/detail.html", page.context() | links)
    if upload.status == Upload.Status.SAVED:
        messages.success(request, f"We saved your {'MPAN list' if is_list else 'readings'}.")
        return redirect(claim_or_network_url(upload.network))
    if upload.status == Upload.Status.DISCARDED:
        messages.info(request, "We discarded that upload. Nothing has changed.")
        return redirect(start_url)
    return redirect(upload)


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

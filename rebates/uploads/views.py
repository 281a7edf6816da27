"""The operator's pages for its MPAN list and its readings."""

import re
from typing import Any

from django.contrib import messages
from django.forms import Form
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from portal.access import signed_in
from portal.forms import refusals_on
from portal.security.ratelimit import rate_limited
from portal.views import form_page, posted
from rebates.metering.models import UsageFile, in_use_for
from rebates.networks.amendments import remove_row, save_row
from rebates.networks.describing import describe_supply
from rebates.networks.models import Network
from rebates.networks.supplies import may_need_readings
from rebates.pages.access import operator_page
from rebates.pages.links import claim_or_network_url
from rebates.pages.views.common import own_network
from rebates.uploads.forms import ListForm, UsageForm
from rebates.uploads.models import Upload
from rebates.uploads.pages import UploadPage, list_context, list_file, original_file
from rebates.uploads.row_form import RowForm
from rebates.uploads.services import PASTED_NAME, start_upload

RECENT_UPLOADS = 10


@operator_page
@rate_limited("upload")
def mpans(request: HttpRequest, pk: int) -> HttpResponse:
    network = own_network(request, pk)
    form = ListForm(posted(request), request.FILES or None)
    form.initial["pasted"] = _pasted_before(request, network)
    return _start(request, network, Upload.Kind.LIST, form) or render(
        request,
        "uploads/mpans.html",
        _context(request, network, Upload.Kind.LIST, form) | list_context(request, network),
    )


@operator_page
@rate_limited("upload")
def usage(request: HttpRequest, pk: int) -> HttpResponse:
    network = own_network(request, pk)
    form = UsageForm(posted(request), request.FILES or None)
    if started := _start(request, network, Upload.Kind.USAGE, form):
        return started
    in_use = UsageFile.objects.visible_to(signed_in(request)).filter(in_use_for(network))
    context = _context(request, network, Upload.Kind.USAGE, form) | {
        "has_list": network.supplies.exists(),
        "may_need_readings": may_need_readings(network),
        "files_in_use": in_use.count(),
    }
    return render(request, "uploads/usage.html", context)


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
        return render(request, "uploads/detail.html", page.context() | links)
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


@operator_page
def download_list(request: HttpRequest, pk: int, ending: str) -> FileResponse:
    return list_file(own_network(request, pk), ending)


@operator_page
def edit_row(request: HttpRequest, pk: int, row_id: int | None = None) -> HttpResponse:
    network = own_network(request, pk)
    row = None if row_id is None else get_object_or_404(network.supplies, pk=row_id)
    form = RowForm(network, row, posted(request))
    back_url = reverse("uploads:mpans", args=[pk])

    def save(**_: object) -> HttpResponse:
        save_row(network=network, user=signed_in(request), supply=form.supply, replacing=row)
        messages.success(request, f"We saved MPAN {form.supply.mpan}.")
        return redirect(back_url)

    return form_page(
        request,
        form,
        save,
        "uploads/row.html",
        title=f"Change or end MPAN {row.mpan}" if row else "Add an MPAN",
        caption=network,
        row=row,
        button="Save",
        back_url=back_url,
    )


@operator_page
def delete_row(request: HttpRequest, pk: int, row_id: int) -> HttpResponse:
    network = own_network(request, pk)
    row = get_object_or_404(network.supplies, pk=row_id)

    def save() -> HttpResponse:
        remove_row(row=row, user=signed_in(request))
        messages.success(request, f"We removed that row for MPAN {row.mpan}.")
        return redirect("uploads:mpans", pk)

    return form_page(
        request,
        Form(posted(request)),
        save,
        title=f"Remove MPAN {row.mpan}?",
        caption=network,
        intro=f"This row ({describe_supply(row.supply)}) will earn no rebate, even for past "
        "years. If the MPAN has left the network, go back and give it a last day instead.",
        button="Remove the row",
        is_destructive=True,
        back_url=reverse("uploads:change_row", args=[pk, row_id]),
    )


def _upload(request: HttpRequest, pk: int) -> Upload:
    return get_object_or_404(Upload.objects.visible_to(signed_in(request)), pk=pk)


def _pasted_before(request: HttpRequest, network: Network) -> str:
    """The text of the refused upload that `?again=` names, so that it can be put right in place."""
    again = request.GET.get("again", "")
    uploads = Upload.objects.visible_to(signed_in(request)).filter(network=network)
    upload = uploads.filter(pk=again).first() if re.fullmatch("[0-9]{1,9}", again) else None
    if upload is None or upload.is_large or upload.originals[0].name != PASTED_NAME:
        return ""
    with upload.originals[0].content.open("rb") as pasted:
        return str(pasted.read(), errors="replace")


def _start(request: HttpRequest, network: Network, kind: str, form: Form) -> HttpResponse | None:
    if form.is_valid():
        with refusals_on(form):
            user, files = signed_in(request), form.cleaned_data["files"]
            return redirect(start_upload(kind=kind, user=user, files=files, network=network))
    return None


def _context(request: HttpRequest, network: Network, kind: str, form: Form) -> dict[str, Any]:
    uploads = Upload.objects.visible_to(signed_in(request)).filter(network=network, kind=kind)
    uploads = uploads.defer("report_data").prefetch_related("files")
    return {
        "network": network,
        "form": form,
        "back_url": claim_or_network_url(network),
        "unfinished": uploads.unfinished()[:RECENT_UPLOADS],
        "uploads": uploads[:RECENT_UPLOADS],
    }

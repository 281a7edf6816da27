"""The operator's pages for its MPAN list."""

import re

from django.contrib import messages
from django.forms import Form
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from portal.access import signed_in
from portal.security.ratelimit import rate_limited
from portal.views import form_page, posted
from rebates.networks.describing import describe_supply, name_of
from rebates.networks.list_rows import remove_row, save_row
from rebates.networks.lists.cautions import cautions_for
from rebates.networks.models import Network
from rebates.operators.access import require_member
from rebates.uploads.models import Upload
from rebates.uploads.services import PASTED_NAME
from rebates.web.common.mpan_list import list_context, list_file
from rebates.web.common.upload_forms import ListForm
from rebates.web.operator.access import operator_page
from rebates.web.operator.forms.mpan_row import RowForm
from rebates.web.operator.links import after_task_url
from rebates.web.operator.views.common import can_act, own_network
from rebates.web.operator.views.uploads import start_from_form, upload_context


@operator_page
@rate_limited("upload")
def mpans(request: HttpRequest, pk: int) -> HttpResponse:
    network = own_network(request, pk)
    form = ListForm(posted(request), request.FILES or None)
    form.initial["pasted"] = _pasted_before(request, network)
    if started := start_from_form(request, network, Upload.Kind.LIST, form):
        return started
    context = {
        **upload_context(request, network, Upload.Kind.LIST, form),
        **list_context(request, network),
        "editable": can_act(request, network),
        "next_url": after_task_url(network),
    }
    return render(request, "operator/mpans/list.html", context)


@operator_page
def download_list(request: HttpRequest, pk: int, ending: str) -> FileResponse:
    return list_file(own_network(request, pk), ending)


@operator_page
def edit_row(request: HttpRequest, pk: int, row_id: int | None = None) -> HttpResponse:
    network = own_network(request, pk)
    require_member(signed_in(request), network.operator_id)
    row = None if row_id is None else get_object_or_404(network.supplies, pk=row_id)
    form = RowForm(network, row, posted(request))
    back_url = reverse("uploads:mpans", args=[pk])

    def save(**_: object) -> HttpResponse:
        supply = form.supply
        save_row(network=network, user=signed_in(request), supply=supply, replacing=row)
        messages.success(request, f"We saved {name_of(supply)}.")
        its_rows = [each.supply for each in network.supplies.filter(mpan=supply.mpan)]
        for caution in cautions_for(network, its_rows, timezone.localdate()):
            messages.warning(request, caution.message)
        return redirect(back_url)

    return form_page(
        request,
        form,
        save,
        "operator/mpans/row.html",
        title=f"Change or end MPAN {row.mpan}" if row else "Add an MPAN",
        caption=network,
        row=row,
        button="Save",
        back_url=back_url,
    )


@operator_page
def delete_row(request: HttpRequest, pk: int, row_id: int) -> HttpResponse:
    network = own_network(request, pk)
    require_member(signed_in(request), network.operator_id)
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


def _pasted_before(request: HttpRequest, network: Network) -> str:
    """Return the text of the upload that `?again=` names, so that it can be put right in place."""
    again = request.GET.get("again", "")
    uploads = Upload.objects.visible_to(signed_in(request)).filter(network=network)
    upload = uploads.filter(pk=again).first() if re.fullmatch("[0-9]{1,9}", again) else None
    if upload is None or upload.is_large or upload.originals[0].name != PASTED_NAME:
        return ""
    with upload.originals[0].content.open("rb") as pasted:
        return str(pasted.read(), errors="replace")

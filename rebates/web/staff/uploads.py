"""Reviewers' uploads, and a network's MPAN list beside the DNO's own records."""

import re
from typing import Any

from django.contrib import admin
from django.core.files import File
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.text import Truncator

from portal.access import signed_in
from portal.admin.base import Link, RoleAdmin, Section
from portal.models import Role
from portal.paging import page_of
from portal.security.ratelimit import rate_limited
from portal.views import posted
from rebates.networks.describing import describe_supply
from rebates.networks.models import Network
from rebates.networks.supplies import differences
from rebates.uploads.models import Upload
from rebates.uploads.services import start_upload
from rebates.web.common.mpan_list import list_context, list_file
from rebates.web.common.upload_forms import ExtractForm, ListForm, UsageForm
from rebates.web.common.uploads import UploadPage, original_file

Kind = Upload.Kind
FORMS = {Kind.LIST: ListForm, Kind.EXTRACT: ExtractForm}
PURPOSES = {
    Kind.RECORDS: "Any mix of registration extracts, billing extracts and half-hourly readings, "
    "such as the billing team sends back. We tell them apart, and use them for every claim.",
    Kind.LIST: "A network's MPANs, on its operator's behalf. The operator sees the list.",
    Kind.EXTRACT: "Our record of each MPAN's LLFC or tariff, dates and capacity, for any number "
    "of networks. Its values win over the operators' lists; where it is blank, theirs stand.",
    Kind.USAGE: "Readings that we hold, for any number of networks. They win over an operator's "
    "own. Operators see yearly totals from them, never the half hours.",
    Kind.BILLING: "What we billed for each MPAN and period, with the kWh in each band. It takes "
    "the place of half-hourly readings, and its amounts are authoritative.",
}


@admin.register(Upload)
class UploadAdmin(RoleAdmin[Upload]):
    roles = (Role.REVIEWER, Role.AUDITOR)
    section = Section.NETWORKS
    menu_order = 60
    list_display = ("file_names", "kind", "network_name", "status", "uploaded_by", "uploaded_at")
    list_filter = ("kind", "status")
    search_fields = ("network__name", "files__name")
    search_help_text = "by network or file name"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Upload]:
        uploads = Upload.objects.visible_to(signed_in(request)).defer("report_data")
        return uploads.select_related("network", "uploaded_by").prefetch_related("files")

    @admin.display(description="Files")
    def file_names(self, upload: Upload) -> str:
        return Truncator(", ".join(file.name for file in upload.originals)).chars(60)

    @admin.display(description="Network", ordering="network__name")
    def network_name(self, upload: Upload) -> str:
        return str(upload.network or "Any")

    def menu(self, request: HttpRequest) -> list[Link]:
        may_upload = signed_in(request).areas_for(Role.REVIEWER)
        return [*super().menu(request), *([self.link("Upload data", "new")] if may_upload else [])]

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("new/", rate_limited("upload")(self.new_view), "new", Role.REVIEWER),
            self.route("<int:pk>/files/<int:file_id>/", self.file_view, "file"),
            self.route("networks/<int:pk>/", self.list_view, "list"),
            self.route("networks/<int:pk>/differences/", self.differences_view, "differences"),
            self.route("networks/<int:pk>/list.<slug:ending>", self.download_view, "download_list"),
            *super().get_urls(),
        ]

    def new_view(self, request: HttpRequest) -> HttpResponse:
        """Start an upload of the `?kind=` given, for one `?network=` or for any."""
        network_id = request.GET.get("network", "")
        network = (
            _network(request, int(network_id), Role.REVIEWER)
            if re.fullmatch("[0-9]{1,9}", network_id)
            else None
        )
        kinds = [kind for kind in PURPOSES if network or kind != Kind.LIST]
        kind = next((kind for kind in kinds if kind == request.GET.get("kind")), None)
        if kind is None:
            offered = [(kind, PURPOSES[kind]) for kind in kinds]
            return self.page(
                request, "staff/uploads/kinds.html", "Upload data", caption=network, kinds=offered
            )

        def save(files: list["File[bytes]"]) -> HttpResponse:
            user = signed_in(request)
            return redirect(start_upload(kind=kind, user=user, files=files, network=network))

        return self.form_page(
            request,
            str(kind.label),
            FORMS.get(kind, UsageForm)(posted(request), request.FILES or None),
            save,
            template="staff/uploads/new.html",
            caption=network,
            kind=kind,
            intro=PURPOSES[kind],
            button="Upload and check",
        )

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        upload = self.get_object(request, object_id)
        page = UploadPage(request, upload)
        if page.act():
            return redirect(request.path)
        network = upload.network_id
        again = {"kind": upload.kind} | ({"network": str(network)} if network else {})
        back = self.url("list", network) if network else self.url("changelist")
        return self.page(
            request,
            "staff/uploads/detail.html",
            next_url=back,
            again_url=reverse("admin:uploads_upload_new", query=again),
            file_route="admin:uploads_upload_file",
            **page.context(),
        )

    def file_view(self, request: HttpRequest, pk: int, file_id: int) -> FileResponse:
        return original_file(self.get_object(request, str(pk)), file_id)

    def list_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        network = _network(request, pk, *self.roles)
        return self._network_page(
            request,
            "staff/uploads/list.html",
            "MPAN list",
            difference_count=len(differences(network)),
            may_upload=network.area in signed_in(request).areas_for(Role.REVIEWER),
            **list_context(request, network),
        )

    def differences_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        network = _network(request, pk, *self.roles)
        page = page_of(request, differences(network), self.list_per_page)
        rows = [
            (each.mpan, [*map(describe_supply, each.listed)], [*map(describe_supply, each.used)])
            for each in page
        ]
        template, title = "staff/uploads/differences.html", "Where our records differ"
        return self._network_page(request, template, title, network=network, page=page, rows=rows)

    def download_view(self, request: HttpRequest, pk: int, ending: str) -> FileResponse:
        return list_file(_network(request, pk, *self.roles), ending)

    def _network_page(
        self, request: HttpRequest, template: str, title: str, network: Network, **context: Any
    ) -> HttpResponse:
        crumbs = [
            Link(str(network), reverse("admin:networks_network_change", args=[network.pk])),
            self.link("MPAN list", "list", network.pk),
        ]
        return self.page(
            request, template, title, caption=network, crumbs=crumbs, network=network, **context
        )


def _network(request: HttpRequest, pk: int, *roles: Role) -> Network:
    user = signed_in(request)
    networks = Network.objects.visible_to(user).filter(area__in=user.areas_for(*roles))
    return get_object_or_404(networks, pk=pk)

"""The records that claims need from us, as pages and as a file for the billing team."""

from dataclasses import dataclass
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils import timezone

from portal.access import signed_in
from portal.admin.base import RoleAdmin, Section
from portal.files import CSV, download
from portal.models import Role
from portal.paging import page_of
from portal.tables.writer import to_csv_file
from rebates.claims.models import Claim
from rebates.claims.models.calculations import RecordsNeeded
from rebates.claims.records.needs import (
    Record,
    RecordNeed,
    claims_needing_records,
    needs_by_claim,
    records_needed,
)
from rebates.networks.describing import describe_days

CLAIMS_A_PAGE = 20
NEEDS_A_PAGE = 100


@dataclass(frozen=True)
class ClaimNeeds:
    """A claim, with how many of its MPANs need each record, and how many have no figure."""

    claim: Claim
    registration: int
    usage: int
    waiting: int

    @classmethod
    def count(cls, claim: Claim, needs: list[RecordNeed]) -> "ClaimNeeds":
        return cls(
            claim,
            registration=len({need.mpan for need in needs if need.record is Record.REGISTRATION}),
            usage=len({need.mpan for need in needs if need.record is Record.USAGE}),
            waiting=len({need.mpan for need in needs if need.is_waiting}),
        )


@admin.register(RecordsNeeded)
class RecordsNeededAdmin(RoleAdmin[RecordsNeeded]):
    roles = (Role.REVIEWER,)
    section = Section.CLAIMS
    menu_label = "Records needed"
    menu_order = 70

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("", self.changelist_view, "changelist"),
            self.route("file/", self.file_view, "file"),
            self.route("<int:pk>/", self.claim_view, "claim"),
        ]

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        page = page_of(request, claims_needing_records(self._areas(request)), CLAIMS_A_PAGE)
        rows = [ClaimNeeds.count(*pair) for pair in needs_by_claim(list(page)).items()]
        return self.page(
            request, "staff/records/needed.html", self.list_title, page=page, rows=rows, crumbs=[]
        )

    def claim_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        claims = Claim.objects.visible_to(signed_in(request))
        claim = get_object_or_404(claims, pk=pk, network__area__in=self._areas(request))
        page = page_of(request, needs_by_claim([claim])[claim], NEEDS_A_PAGE)
        return self.page(
            request,
            "staff/records/claim.html",
            f"Records needed for {claim}",
            claim=claim,
            caption=claim.network.name,
            page=page,
            needs=[(need, describe_days(need.period)) for need in page],
        )

    def file_view(self, request: HttpRequest) -> HttpResponseBase:
        content = to_csv_file(records_needed(self._areas(request)))
        return download(f"records-needed-{timezone.localdate()}.csv", content, CSV)

    def _areas(self, request: HttpRequest) -> frozenset[int]:
        return signed_in(request).areas_for(Role.REVIEWER)

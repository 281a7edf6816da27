"""Pages that record things: storage facilities, LDNO elections and schedules of charges."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms as django_forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils import timezone

from portal.access import signed_in
from portal.files import download_stored
from portal.formatting import counted
from portal.scanning import scan
from portal.security.ratelimit import count_attempt
from portal.tables.problems import unreadable
from portal.tables.reader import MAX_WORKBOOK_BYTES
from portal.tables.sources import too_large
from portal.views import posted
from rebates.alternatives import elections, storage
from rebates.alternatives.access import require_editor
from rebates.alternatives.models import EDITORS, READERS, Schedule, StorageFacility
from rebates.alternatives.schedules import add_schedule
from rebates.networks.describing import describe_days
from rebates.networks.models import LdnoElection, Network
from rebates.web.staff.alternatives import forms
from rebates.web.staff.alternatives.base import AlternativesAdmin

RECALCULATED = "Its claim is calculated again, and a year already approved needs a correction."


class RecordPages(AlternativesAdmin):
    def get_urls(self) -> list[URLPattern]:
        network, facility, election = "networks/<int:pk>", "storage/<int:pk>", "elections/<int:pk>"
        return [
            self.route("annexes/", self.schedules, "schedules"),
            self.route(f"{network}/storage/", self.facilities, "storage"),
            self.route(f"{network}/storage/add/", self.add_facility, "add_facility", *EDITORS),
            self.route(f"{facility}/certificate/", self.certificate, "certificate"),
            self.route(f"{facility}/certify/", self.certify, "certify", *EDITORS),
            self.route(f"{facility}/remove/", self.remove_facility, "remove_facility", *EDITORS),
            self.route(f"{network}/elections/", self.elections, "elections"),
            self.route(f"{network}/elections/add/", self.elect, "elect", *EDITORS),
            self.route(f"{election}/end/", self.end_election, "end_election", *EDITORS),
            self.route(f"{election}/remove/", self.remove_election, "remove_election", *EDITORS),
        ]

    def schedules(self, request: HttpRequest) -> HttpResponse:
        user = signed_in(request)

        def save(upload: "UploadedFile[bytes]") -> HttpResponse:
            count_attempt("upload", user)
            name = upload.name or ""
            if (upload.size or 0) > MAX_WORKBOOK_BYTES:
                raise unreadable(name, too_large(MAX_WORKBOOK_BYTES))
            scan(upload)
            upload.seek(0)
            schedule = add_schedule(name=name, content=upload.read(), user=user)
            annexes = schedule.annexes
            sites = counted(len(annexes.sites), "EHV site")
            tariffs = counted(sum(map(len, annexes.ldno_rates.values())), "LDNO tariff")
            messages.success(request, f"Read {sites} and {tariffs} from the {schedule}.")
            return redirect(request.path)

        can_edit = bool(user.areas_for(*EDITORS))
        if request.method == "POST" and not can_edit:
            raise PermissionDenied
        rows = Schedule.objects.filter(area__in=user.areas_for(*READERS)).defer("data")
        latest = {(row.area, row.year): row for row in rows.select_related("file").order_by("pk")}
        return self.form_page(
            request,
            "Annexes 2 and 4",
            forms.ScheduleForm(posted(request), request.FILES or None),
            save,
            "staff/alternatives/schedules.html",
            schedules=[latest[key] for key in sorted(latest)],
            can_edit=can_edit,
        )

    def facilities(self, request: HttpRequest, pk: int) -> HttpResponse:
        network = self.network(request, pk)
        facilities = StorageFacility.objects.filter(network__in=network.lineage)
        return self.page(
            request,
            "staff/alternatives/storage.html",
            "Storage facilities",
            facilities=facilities.select_related("certificate"),
            uncertified=storage.uncertified_storage_mpans(network),
            **self.about(request, network),
        )

    def add_facility(self, request: HttpRequest, pk: int) -> HttpResponse:
        network = self.network(request, pk)
        return self._change(
            request,
            network,
            "Record a storage facility",
            forms.FacilityForm(posted(request)),
            partial(storage.record_facility, network=network),
            "storage",
            intro="You can add its certificate next.",
        )

    def certificate(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        if (stored := self._facility(request, pk).certificate) is None:
            raise Http404
        return download_stored(stored)

    def certify(self, request: HttpRequest, pk: int) -> HttpResponse:
        facility = self._facility(request, pk)
        return self._change(
            request,
            facility.network,
            "Add a certificate",
            forms.CertificateForm(posted(request), request.FILES or None),
            partial(storage.add_certificate, facility=facility),
            "storage",
            intro=f"The certificate for {facility} must come from its {facility.certifier}.",
        )

    def remove_facility(self, request: HttpRequest, pk: int) -> HttpResponse:
        facility = self._facility(request, pk)
        return self._change(
            request,
            facility.network,
            "Remove a storage facility",
            django_forms.Form(posted(request)),
            partial(storage.remove_facility, facility=facility),
            "storage",
            intro=f"{facility} will no longer count as certified. No rebate changes.",
            button="Remove",
            is_destructive=True,
        )

    def elections(self, request: HttpRequest, pk: int) -> HttpResponse:
        network = self.network(request, pk)
        return self.page(
            request,
            "staff/alternatives/elections.html",
            "LDNO elections",
            elections=[(row, describe_days(row.period)) for row in elections.elections_of(network)],
            conditions=elections.Condition.labels,
            **self.about(request, network),
        )

    def elect(self, request: HttpRequest, pk: int) -> HttpResponse:
        network = self.network(request, pk)
        return self._change(
            request,
            network,
            "Record an LDNO election",
            forms.ElectionForm(posted(request), network),
            partial(elections.record_election, network=network, today=timezone.localdate()),
            "elections",
            intro=f"The network earns no rebate from the first day. {RECALCULATED}",
        )

    def end_election(self, request: HttpRequest, pk: int) -> HttpResponse:
        election = self._election(request, pk)
        return self._change(
            request,
            election.network,
            "End an LDNO election",
            forms.EndElectionForm(posted(request), initial={"last_day": election.last_day}),
            partial(elections.end_election, election=election),
            "elections",
            intro=f"The network can earn a rebate again after the last day. {RECALCULATED}",
        )

    def remove_election(self, request: HttpRequest, pk: int) -> HttpResponse:
        election = self._election(request, pk)
        return self._change(
            request,
            election.network,
            "Remove an LDNO election",
            forms.RemoveElectionForm(posted(request)),
            partial(elections.remove_election, election=election),
            "elections",
            intro=f"Only if it is a mistake, as its days will earn a rebate. {RECALCULATED}",
            button="Remove",
            is_destructive=True,
        )

    def _facility(self, request: HttpRequest, pk: int) -> StorageFacility:
        return get_object_or_404(StorageFacility.objects.visible_to(signed_in(request)), pk=pk)

    def _election(self, request: HttpRequest, pk: int) -> LdnoElection:
        areas = signed_in(request).areas_for(*READERS)
        return get_object_or_404(LdnoElection.objects.filter(network__area__in=areas), pk=pk)

    def _change(
        self,
        request: HttpRequest,
        network: Network,
        title: str,
        form: django_forms.Form,
        service: Callable[..., object],
        back_to: str,
        **context: Any,
    ) -> HttpResponse:
        """A form whose answers go to a service, and that returns to one of the network's pages."""
        user, back = signed_in(request), self.url(back_to, network.pk)
        require_editor(user, network.area)

        def save(**answers: Any) -> HttpResponse:
            service(user=user, **answers)
            messages.success(request, "Saved.")
            return redirect(back)

        context |= self.about(request, network)
        return self.form_page(request, title, form, save, cancel_url=back, **context)

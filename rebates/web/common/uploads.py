"""The parts of the upload and list pages that operators and staff share."""

from typing import Any

from django.http import FileResponse, Http404, HttpRequest
from django.shortcuts import get_object_or_404

from portal.access import signed_in
from portal.errors import Refused
from portal.files import CSV, XLSX, download, download_stored
from portal.paging import page_of
from portal.tables.writer import to_csv_file, to_xlsx
from portal.views import refusals_as_messages
from rebates.networks.describing import as_table, describe_tariff
from rebates.networks.models import Network
from rebates.networks.schedules import with_known_tariffs
from rebates.networks.search import mpan_search
from rebates.networks.supplies import listed_supplies
from rebates.uploads import services
from rebates.uploads.models import Upload
from rebates.web.common.upload_forms import ConfirmForm, QuestionsForm

Status = Upload.Status
ROWS_A_PAGE = 50
TITLES: dict[str, str] = {
    Status.READING: "We are reading your upload",
    Status.ASKING: "Tell us a little more",
    Status.READY: "Check this before we save it",
    Status.SAVING: "We are saving your upload",
    Status.SAVED: "This upload was saved",
    Status.REFUSED: "We could not use this upload",
    Status.DISCARDED: "This upload was discarded",
}


class UploadPage:
    """Shows an upload at whichever step it has reached, and takes the next."""

    def __init__(self, request: HttpRequest, upload: Upload) -> None:
        self.request, self.upload, self.user = request, upload, signed_in(request)
        self.action, self.report = request.POST.get("action"), upload.report
        sent = {self.action: request.POST}
        self.questions = QuestionsForm(self.report.questions, sent.get("answer"))
        self.confirmation = ConfirmForm(self.report.left_off, sent.get("confirm"))

    def act(self) -> bool:
        """Do what was posted. False if the page should be shown, with any errors, as it is."""
        upload, user = self.upload, self.user
        if not self.action:
            return False
        with refusals_as_messages(self.request):
            if self.request.POST.get("step") != str(upload.step) and self.action != "discard":
                if upload.status not in (Status.SAVING, Status.SAVED):
                    raise Refused("This upload changed after you opened the page. Check it again.")
            elif self.action == "answer" and self.questions.is_valid():
                services.answer_questions(upload=upload, user=user, answers=self.questions.answers)
            elif self.action == "confirm" and self.confirmation.is_valid():
                keep_others = self.confirmation.keep_others
                services.confirm_upload(upload=upload, user=user, keep_others=keep_others)
            elif self.action == "forget":
                services.forget_answers(upload=upload, user=user)
            elif self.action == "discard":
                services.discard_upload(upload=upload, user=user)
            else:
                return False
        return True

    def context(self) -> dict[str, Any]:
        upload = self.upload
        return {
            "title": TITLES[upload.status],
            "caption": ": ".join(
                map(str, filter(None, [upload.get_kind_display(), upload.network]))
            ),
            "upload": upload,
            "report": self.report,
            "form": self.questions if upload.status == Status.ASKING else self.confirmation,
            "may_handle": services.may_handle(upload, self.user),
        }


def original_file(upload: Upload, file_id: int) -> FileResponse:
    return download_stored(get_object_or_404(upload.files, pk=file_id))


def list_context(request: HttpRequest, network: Network) -> dict[str, Any]:
    search = mpan_search(request.GET.get("q", ""))
    page = page_of(request, network.supplies.filter(mpan__contains=search), ROWS_A_PAGE)
    supplies = with_known_tariffs(row.supply for row in page)
    return {
        "network": network,
        "mpan_count": network.mpan_count,
        "search": search,
        "page": page,
        "rows": list(zip(page, map(describe_tariff, supplies), strict=True)),
        "has_sites": any(row.site for row in page),
        "has_capacities": any(row.capacity_kva is not None for row in page),
    }


def list_file(network: Network, ending: str) -> FileResponse:
    if ending not in ("csv", "xlsx"):
        raise Http404
    table, name = as_table(listed_supplies(network)), f"MPANs of {network}.{ending}"
    name = name.replace("/", "-")
    if ending == "csv":
        return download(name, to_csv_file(table), CSV)
    return download(name, to_xlsx(table), XLSX)

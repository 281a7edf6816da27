"""The parts of the upload pages that operators and staff share."""

from typing import Any

from django.http import FileResponse, HttpRequest
from django.shortcuts import get_object_or_404

from portal.access import signed_in
from portal.errors import Refused
from portal.files import download_stored
from portal.formatting import counted
from portal.views import refusals_as_messages
from rebates.uploads import services
from rebates.uploads.kinds import DESCRIPTIONS
from rebates.uploads.models import Upload
from rebates.web.common.upload_forms import ColumnsForm, ConfirmForm, CorrectionsForm, QuestionsForm

Status = Upload.Status
TITLES: dict[str, str] = {
    Status.READING: "We are reading your upload",
    Status.ASKING: "Tell us a little more",
    Status.READY: "Check this before we save it",
    Status.SAVING: "We are saving your upload",
    Status.SAVED: "This upload was saved",
    Status.REFUSED: "We could not use this upload",
    Status.DISCARDED: "This upload was discarded",
}
SIMPLE_ACTIONS = {
    "forget": services.forget_answers,
    "discard": services.discard_upload,
    "change_kind": services.change_kind,
}


class UploadPage:
    """Shows an upload at whichever step it has reached, and takes the next."""

    def __init__(self, request: HttpRequest, upload: Upload) -> None:
        self.request, self.upload, self.user = request, upload, signed_in(request)
        self.action, self.report = request.POST.get("action"), upload.report
        sent = {self.action: request.POST}
        is_ready = upload.status == Status.READY
        replies = request.POST if self.action and is_ready else sent.get("answer")
        self.questions = QuestionsForm(self.report.questions, replies, optional=is_ready)
        self.confirmation = ConfirmForm(self.report.left_off, sent.get("confirm"))
        self.columns = ColumnsForm(self.report.all_views, request.POST or None)
        self.corrections = CorrectionsForm(self.report.problems, sent.get("reread"))

    def act(self) -> bool:
        """Do what was posted. False if the page should be shown, with any errors, as it is."""
        if not self.action:
            return False
        with refusals_as_messages(self.request):
            if self.request.POST.get("step") == str(self.upload.step) or self.action == "discard":
                return self._take_step()
            if self.upload.status not in (Status.SAVING, Status.SAVED):
                raise Refused("This upload changed after you opened the page. Check it again.")
        return True

    def _take_step(self) -> bool:
        upload, user = self.upload, self.user
        changes = self.columns.answers | self.corrections.answers
        if self.action == "reread":
            changes |= self.questions.answers
        if self.action in SIMPLE_ACTIONS:
            SIMPLE_ACTIONS[self.action](upload=upload, user=user)
        elif changes or (self.action == "answer" and self.questions.is_valid()):
            # Even on "Confirm and save": a changed column must be previewed before it is saved.
            answers = self.questions.answers | changes
            services.answer_questions(upload=upload, user=user, answers=answers)
        elif self.confirmation.is_valid():
            services.confirm_upload(
                upload=upload,
                user=user,
                keep_others=self.confirmation.keep_others,
                answers=self.questions.answers,
            )
        elif self.action == "reread" and self.corrections.is_valid():
            raise Refused("Change something first, then we can read the file again.")
        else:
            return False
        return True

    def context(self) -> dict[str, Any]:
        upload, right_kind = self.upload, services.right_kind(self.upload)
        to_correct = self.corrections.rows_to_correct if upload.status == Status.REFUSED else 0
        return {
            "title": f"Correct {counted(to_correct, 'row')}"
            if to_correct
            else TITLES[upload.status],
            "caption": ": ".join(
                map(str, filter(None, [upload.get_kind_display(), upload.network]))
            ),
            "upload": upload,
            "report": self.report,
            "form": self.questions if upload.status == Status.ASKING else self.confirmation,
            "questions": self.questions,
            "columns": self.columns,
            "corrections": self.corrections,
            "right_kind": right_kind and DESCRIPTIONS[right_kind],
            "may_handle": services.may_handle(upload, self.user),
        }


def original_file(upload: Upload, file_id: int) -> FileResponse:
    return download_stored(get_object_or_404(upload.files, pk=file_id, erased_at=None))

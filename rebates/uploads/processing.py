"""Reading an upload and, once it is confirmed, saving it. The worker runs this for large ones."""

from typing import Any

import msgspec
from django.core.exceptions import PermissionDenied
from django.db import transaction

from portal import audit
from portal.errors import Refused
from portal.tables.problems import NeedsAnswers
from rebates.networks.services import lock_network
from rebates.uploads.contents import CONTENTS, Contents, problems_in
from rebates.uploads.models import Upload
from rebates.uploads.previews import Preview
from rebates.uploads.progress import sources_of

Status = Upload.Status


def process_upload(*, upload_id: int, step: int) -> None:
    """A job. It does nothing if the upload has moved on from `step`.

    Saving reads the originals again, so that what was understood need not be kept meanwhile.
    """
    upload = Upload.objects.filter(pk=upload_id, step=step, status__in=Upload.BUSY).first()
    if upload is None:
        return
    try:
        with sources_of(upload) as sources:
            contents = CONTENTS[upload.kind](upload, sources)
        if upload.status == Status.SAVING:
            _save(upload, contents)
        else:
            _report(upload, Status.READY, contents.preview())
    except NeedsAnswers as asked:
        _report(upload, Status.ASKING, Preview(questions=asked.questions))
    except (Refused, PermissionDenied) as refusal:
        _report(upload, Status.REFUSED, Preview(problems=problems_in(refusal)))


def advance(upload: Upload, status: Status, **fields: Any) -> bool:
    """Move on from the step that `upload` was loaded at. False if something else already has."""
    unmoved = Upload.objects.filter(pk=upload.pk, step=upload.step)
    return bool(unmoved.update(status=status, step=upload.step + 1, percent_read=0, **fields))


def _report(upload: Upload, status: Status, report: Preview) -> None:
    advance(upload, status, report_data=msgspec.to_builtins(report))


@transaction.atomic
def _save(upload: Upload, contents: Contents) -> None:
    """Only what was confirmed is saved. If the preview would now differ, it is shown again."""
    if upload.network:
        lock_network(upload.network)
    report, user = contents.preview(), upload.confirmed_by
    assert user
    if report != upload.report:
        _report(upload, Status.READY, report)
    elif advance(upload, Status.SAVED):
        contents.save(user)
        files = {file.name: file.sha256 for file in upload.originals}
        summary = f"Confirmed and saved {upload}"
        audit.record(upload, "upload.saved", summary, actor=user, files=files)

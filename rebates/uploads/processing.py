"""Reading an upload and, once it is confirmed, saving it. The worker runs this for large ones."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import msgspec
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from portal import audit
from portal.errors import Refused
from portal.models import User
from portal.tables.problems import NeedsAnswers, UnreadableFile, grouped, problems_in
from rebates.networks.services import lock_network
from rebates.uploads.contents import Contents, read_contents
from rebates.uploads.kinds import WrongKind
from rebates.uploads.memory import remember_answers
from rebates.uploads.models import Upload
from rebates.uploads.previews import Preview, distinct_views
from rebates.uploads.progress import sources_of

Status = Upload.Status


def process_upload(*, upload_id: int, step: int) -> None:
    """Read an upload, and preview or save it. Does nothing if it has moved on from `step`.

    Saving reads the originals again, so that what was understood need not be kept meanwhile.
    """
    upload = Upload.objects.filter(pk=upload_id, step=step, status__in=Upload.BUSY).first()
    if upload is None:
        return
    with _reporting_refusals(upload):
        contents = _read(upload)
        if upload.status == Status.SAVING:
            _save_if_unchanged(upload, contents)
        else:
            _report(upload, Status.READY, contents.preview())


def read_and_save(upload: Upload, user: User) -> None:
    """Read a new upload and save it with no preview. Its status then says how that went."""
    with _reporting_refusals(upload):
        contents = _read(upload)
        with transaction.atomic():
            _save(upload, contents, user, _with_recalled(upload, contents.preview()))
    upload.refresh_from_db()


def advance(upload: Upload, status: Status, **fields: Any) -> bool:
    """Move on from the step that `upload` was loaded at. False if something else already has."""
    unmoved = Upload.objects.filter(pk=upload.pk, step=upload.step)
    fields |= {"step": upload.step + 1, "percent_read": 0, "changed_at": timezone.now()}
    return bool(unmoved.update(status=status, **fields))


def _read(upload: Upload) -> Contents:
    with sources_of(upload) as sources:
        return read_contents(upload, sources)


@contextmanager
def _reporting_refusals(upload: Upload) -> Iterator[None]:
    try:
        yield
    except NeedsAnswers as asked:
        _report(upload, Status.ASKING, Preview(questions=asked.questions))
    except (Refused, PermissionDenied) as refusal:
        report = Preview(
            problems=grouped(problems_in(refusal)),
            views=distinct_views(refusal.views if isinstance(refusal, UnreadableFile) else ()),
            right_kind=refusal.kind if isinstance(refusal, WrongKind) else "",
        )
        _report(upload, Status.REFUSED, report)


def _with_recalled(upload: Upload, report: Preview) -> Preview:
    return replace(report, recalled=upload.known_answers.recalled)


def _report(upload: Upload, status: Status, report: Preview) -> None:
    advance(upload, status, report_data=msgspec.to_builtins(_with_recalled(upload, report)))


@transaction.atomic
def _save_if_unchanged(upload: Upload, contents: Contents) -> None:
    """Save what was confirmed or, if the preview would now differ, show it again."""
    if upload.network:
        lock_network(upload.network)
    assert upload.confirmed_by
    report = _with_recalled(upload, contents.preview())
    if report == upload.report:
        _save(upload, contents, upload.confirmed_by, report)
    else:
        _report(upload, Status.READY, report)


def _save(upload: Upload, contents: Contents, user: User, report: Preview) -> None:
    if advance(upload, Status.SAVED, confirmed_by=user, report_data=msgspec.to_builtins(report)):
        contents.save(user)
        remember_answers(upload)
        files = {file.name: file.sha256 for file in upload.originals}
        summary = f"Confirmed and saved {upload}"
        audit.record(upload, "upload.saved", summary, actor=user, files=files)

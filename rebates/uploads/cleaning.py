"""Deleting the files of uploads that came to nothing."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from portal.erasure import erase_files
from rebates.uploads.models import Upload
from rebates.uploads.processing import advance

Status = Upload.Status
# Long enough to correct a refused file on its page, or to download it again.
KEPT_WHEN_UNUSED = timedelta(days=1)
KEPT_WHEN_UNFINISHED = timedelta(days=30)


def delete_unused_uploads() -> None:
    """Delete the files, and all that was quoted from them, of uploads that will never be saved.

    Those are the ones refused or discarded a day ago, and those left unfinished for 30 days.
    """
    now = timezone.now()
    unused = Q(status__in=(Status.REFUSED, Status.DISCARDED), changed_at__lt=now - KEPT_WHEN_UNUSED)
    left = Q(status__in=(Status.ASKING, Status.READY), changed_at__lt=now - KEPT_WHEN_UNFINISHED)
    for upload in Upload.objects.filter(unused | left, is_deleted=False).defer("report_data"):
        _delete(upload)


@transaction.atomic
def _delete(upload: Upload) -> None:
    status = Status.REFUSED if upload.status == Status.REFUSED else Status.DISCARDED
    if advance(upload, status, is_deleted=True, report_data={}, answers={}, answers_to_remember={}):
        erase_files(upload.files.all(), reason=f"{upload} was never saved.")

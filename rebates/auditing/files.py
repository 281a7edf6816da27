"""Checking every stored file against its SHA-256, and every deletion against the audit log."""

from collections.abc import Iterator

from django.db.models import Exists, OuterRef

from portal.erasure import FILE_ERASED
from portal.files import is_intact
from portal.models import Event, StoredFile


def file_faults() -> Iterator[str]:
    erasures = Event.objects.filter(
        subject_type="portal.storedfile", subject_id=OuterRef("pk"), action=FILE_ERASED
    )
    kept = StoredFile.objects.filter(~Exists(erasures))
    for stored in kept.order_by("pk").iterator():
        if stored.erased_at:
            yield f"File {stored.pk}: it is marked as deleted, but the audit log disagrees."
        elif not is_intact(stored) and kept.filter(pk=stored.pk).exists():  # Not deleted meanwhile
            yield f"File {stored.pk}, {stored}: it is missing, or no longer matches its SHA-256."

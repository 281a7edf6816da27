"""Erasing files and the words of events. Each erasure is logged, so `verify` can allow for it."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils import timezone

from portal import audit
from portal.formatting import counted
from portal.jobs import enqueue
from portal.models import Event, StoredFile
from portal.models.chains import read_heads

FILE_ERASED = "file.erased"
EVENTS_ERASED = "log.erased"
ERASED_FILE_NAME = "Deleted file"
ERASED_TEXT = "Removed, as it may have held personal data."


@transaction.atomic
def erase_files(files: Iterable[StoredFile], *, reason: str) -> None:
    """Remove the files' names now, and their content after the commit.

    Each row stays, with its size and SHA-256, so that whatever refers to it still opens.
    """
    kept = StoredFile.objects.filter(pk__in=[file.pk for file in files], erased_at=None)
    if not (erasing := list(kept)):
        return
    kept.erase(name=ERASED_FILE_NAME, erased_at=timezone.now())
    summary = f"Deleted a file. {reason}"
    audit.record_all(
        audit.event(file, FILE_ERASED, summary, actor=None, staff_only=True, sha256=file.sha256)
        for file in erasing
    )
    enqueue(delete_contents, file_ids=[file.pk for file in erasing])


def delete_contents(*, file_ids: list[int]) -> None:
    """Delete erased files from storage."""
    for file in StoredFile.objects.filter(pk__in=file_ids).exclude(erased_at=None):
        file.content.storage.delete(str(file.content))


@transaction.atomic
def erase_events(events: QuerySet[Event], *, subject: Model) -> None:
    """Remove the events' summaries and details. Who did what, and when, stays.

    A new event about `subject` keeps the keyed hash of what was removed, which holds the chain
    together. An event that had been tampered with therefore still shows as altered.
    """
    heads = read_heads()
    digests = {
        event.pk: head.text_digest(event)
        for event in events.exclude(action=EVENTS_ERASED)
        if not is_erased(event) and (head := heads.get(event.chain))
    }
    if digests:
        Event.objects.filter(pk__in=digests).erase(summary=ERASED_TEXT, details={})
        summary = f"Removed the words of {counted(len(digests), 'event')}"
        audit.record(subject, EVENTS_ERASED, summary, actor=None, staff_only=True, digests=digests)


def is_erased(event: Event) -> bool:
    return event.summary == ERASED_TEXT and event.details == {}


def erased_text_digests() -> dict[int, str]:
    """Return the hash of each erased event's words, by the event's id."""
    erasures = Event.objects.filter(action=EVENTS_ERASED).values_list("details", flat=True)
    return {
        int(event_id): digest
        for details in erasures
        for event_id, digest in details.get("digests", {}).items()
    }

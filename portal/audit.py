"""Writing and reading the audit log. A service records its event in its own transaction."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import transaction
from django.db.models import Model, Q, QuerySet

from portal.models import Event, User

_waiting: ContextVar[list[Event] | None] = ContextVar("waiting_events", default=None)


def event(
    subject: Model,
    action: str,
    summary: str,
    *,
    actor: User | None,
    staff_only: bool = False,
    **details: Any,
) -> Event:
    """Build an unsaved event: `actor` (None for the portal itself) did something to `subject`.

    The subject's `area`, if it has one, decides which auditors see the event.
    """
    return Event(
        actor=actor,
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
        area=getattr(subject, "area", None),
        action=action,
        summary=summary,
        details=details,
        staff_only=staff_only,
    )


def record(
    subject: Model, action: str, summary: str, *, actor: User | None, **details: Any
) -> Event:
    """Log one `event`."""
    logged = event(subject, action, summary, actor=actor, **details)
    if (waiting := _waiting.get()) is None:
        logged.save()
    else:
        waiting.append(logged)
    return logged


def record_all(events: Iterable[Event]) -> list[Event]:
    """Log many events at once."""
    return Event.objects.bulk_create(events, batch_size=2000)


@contextmanager
def recorded_together() -> Iterator[None]:
    """Run the block in a transaction, and save what it records in one go at its end.

    The block must let every error out, or it would log what a savepoint had undone.
    """
    events: list[Event] = []
    token = _waiting.set(events)
    try:
        with transaction.atomic():
            yield
            record_all(events)
    finally:
        _waiting.reset(token)


def events_about(*subjects: Model) -> QuerySet[Event]:
    """Return every event about any of these subjects, newest first."""
    ids = defaultdict(list)
    for subject in subjects:
        ids[subject._meta.label_lower].append(subject.pk)
    about = Q(pk__in=[])
    for kind, of_kind in ids.items():
        about |= Q(subject_type=kind, subject_id__in=of_kind)
    return Event.objects.filter(about)


def history(*subjects: Model, viewer: User) -> QuerySet[Event]:
    """Return the events about these subjects that `viewer` may read, newest first."""
    events = events_about(*subjects).select_related("actor")
    return events if viewer.is_staff else events.filter(staff_only=False)

"""Writing and reading the audit log. A service records its event in its own transaction."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.db.models import Model, Q, QuerySet

from portal.models import Event, User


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
    logged.save()
    return logged


def record_all(events: Iterable[Event]) -> list[Event]:
    """Log many events at once."""
    return Event.objects.bulk_create(events, batch_size=2000)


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

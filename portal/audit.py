"""Writing and reading the audit log. A service records its event in its own transaction."""

from typing import Any

from django.db.models import Model, Q, QuerySet

from portal.models import Event, User


def record(
    subject: Model,
    action: str,
    summary: str,
    *,
    actor: User | None,
    staff_only: bool = False,
    **details: Any,
) -> Event:
    """Log that `actor` (None for the portal itself) did something to `subject`.

    The subject's `area`, if it has one, decides which auditors see the event.
    """
    return Event.objects.create(
        actor=actor,
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
        area=getattr(subject, "area", None),
        action=action,
        summary=summary,
        details=details,
        staff_only=staff_only,
    )


def history(*subjects: Model, viewer: User) -> QuerySet[Event]:
    """What `viewer` may read of these subjects' events, newest first."""
    about = Q(pk__in=[])
    for subject in subjects:
        about |= Q(subject_type=subject._meta.label_lower, subject_id=subject.pk)
    events = Event.objects.filter(about).select_related("actor")
    return events if viewer.is_staff else events.filter(staff_only=False)

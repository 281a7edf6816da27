"""Comparing who the records say took a decision with who the audit log says did."""

from collections.abc import Iterator, Mapping

from django.db.models import QuerySet

from portal.models import Event, User

# The ids of those who took a decision, in order. None is the portal itself.
Deciders = tuple[int | None, ...]


def logged_events(*actions: str) -> QuerySet[Event]:
    """Return the events with any of these actions, oldest first."""
    return Event.objects.filter(action__in=actions).order_by("pk")


def decider_faults(
    done: str,
    *,
    kind: str,
    names: Mapping[int, str],
    recorded: Mapping[int, Deciders],
    logged: Mapping[int, Deciders],
) -> Iterator[str]:
    """Compare who decided each record, by its id, with who the log says did."""
    for pk in sorted(recorded.keys() | logged.keys()):
        if pk not in recorded:
            yield f"{kind} with id {pk}: the audit log shows it {done}, but the records do not."
        elif pk not in logged:
            yield f"{names[pk]}: the audit log does not show that it was {done}."
        elif recorded[pk] != logged[pk]:
            yield f"{names[pk]}: {disagreement(done, recorded[pk], logged[pk])}."


def disagreement(done: str, recorded: Deciders, logged: Deciders) -> str:
    in_records, in_log = _people(recorded), _people(logged)
    return f"it is recorded as {done} by {in_records}, but the audit log says {in_log}"


def _people(ids: Deciders) -> str:
    found = User.objects.in_bulk(filter(None, ids))
    return " and ".join(str(found.get(pk, f"account {pk}")) for pk in ids if pk) or "nobody"

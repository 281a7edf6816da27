"""Checking staff's roles against the audit log."""

from collections.abc import Iterator

from portal.areas import AREAS
from portal.erasure import is_erased
from portal.models import Event, Grant, Role
from portal.staff import name_areas
from rebates.auditing.deciders import logged_events


def role_faults() -> Iterator[str]:
    """Describe each role that someone holds beyond what the log last gave them.

    A script may set up an account and log nothing. Its roles name no giver, and are not checked.
    """
    changes = logged_events("account.invited", "account.changed")
    latest = {event.subject_id: event for event in changes}
    for grant in Grant.objects.select_related("user").order_by("user", "role", "area"):
        event = latest.get(grant.user_id)
        if not (_gives(event, grant) if event else grant.given_by_id is None):
            yield f"{grant.user}: the audit log does not show that they were made {grant}."


def _gives(event: Event, grant: Grant) -> bool:
    """Whether the event's summary, which ends with `describe_access`, includes the grant."""
    if is_erased(event):  # A closed account cannot sign in.
        return not grant.user.is_active
    held = (part.partition(" in ") for part in event.summary.rpartition(": ")[2].split("; "))
    areas = {role: named for role, _, named in held}.get(Role(grant.role).label, "")
    return areas == name_areas(list(AREAS)) or str(grant.area) in areas.split(", ")

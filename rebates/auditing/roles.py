"""Checking staff's roles against the audit log."""

import re
from collections.abc import Iterator

from portal.erasure import is_erased
from portal.models import Event, Grant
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
    if is_erased(event):  # A closed account cannot sign in.
        return not grant.user.is_active
    if "roles" in event.details:
        return grant.area in event.details["roles"].get(grant.role, ())
    # Earlier events give the roles only in words, such as "Reviewer in 12, 22".
    pattern = rf"\b{grant.role} in (every area|[\d, ]*\b{grant.area}\b)"
    return bool(re.search(pattern, event.summary.rpartition(": ")[2], re.IGNORECASE))

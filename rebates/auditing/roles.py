"""Checking staff's roles against the audit log."""

import re
from collections.abc import Iterator

from portal.erasure import is_erased
from portal.models import Event, Grant, User
from rebates.auditing.deciders import disagreement, logged_events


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
    for user in User.objects.filter(is_superuser=True, is_active=True).order_by("pk"):
        if (event := latest.get(user.pk)) and not _makes_administrator(event):
            yield f"{user}: the audit log does not show that they were made an administrator."


def invitation_faults() -> Iterator[str]:
    """Compare who invited each person, as that decides who may be their second person."""
    inviters = dict(logged_events("account.invited").values_list("subject_id", "actor"))
    for user in User.objects.filter(pk__in=inviters).order_by("pk"):
        if user.invited_by_id != inviters[user.pk]:
            yield f"{user}: {disagreement('invited', (user.invited_by_id,), (inviters[user.pk],))}."


def _makes_administrator(event: Event) -> bool:
    in_words = "Administrator" in _access_in_words(event).split("; ")
    return bool(event.details.get("is_administrator", in_words))


def _gives(event: Event, grant: Grant) -> bool:
    if is_erased(event):  # A closed account cannot sign in.
        return not grant.user.is_active
    if "roles" in event.details:
        return grant.area in event.details["roles"].get(grant.role, ())
    pattern = rf"\b{grant.role} in (every area|[\d, ]*\b{grant.area}\b)"
    return bool(re.search(pattern, _access_in_words(event), re.IGNORECASE))


def _access_in_words(event: Event) -> str:
    """Return all that a released event says of access: "Administrator; Reviewer in 12, 22"."""
    return event.summary.rpartition(": ")[2]

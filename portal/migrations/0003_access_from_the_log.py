import re
from typing import Any

from django.db import migrations


def copy_from_the_log(apps: Any, schema_editor: Any) -> None:
    """Find who invited each member of staff, and who gave each role, in the accounts' events."""
    Event, Grant, User = (apps.get_model("portal", name) for name in ("Event", "Grant", "User"))
    for event in Event.objects.filter(
        action__in=["account.invited", "account.changed"], subject_type="portal.user"
    ).order_by("pk"):
        if event.action == "account.invited":
            invited = User.objects.filter(pk=event.subject_id)
            invited.update(invited_by=event.actor_id, invited_at=event.at)
        before = event.details.get("was", {}).get("access", "")
        for grant in Grant.objects.filter(user=event.subject_id):
            if _names(event.summary, grant) and not _names(before, grant):
                grant.given_by_id, grant.given_at = event.actor_id, event.at
                grant.save()


def _names(access: str, grant: Any) -> bool:
    pattern = rf"\b{grant.role} in (every area|[\d, ]*\b{grant.area}\b)"
    return bool(re.search(pattern, access, re.IGNORECASE))


class Migration(migrations.Migration):
    dependencies = [("portal", "0002_who_gave_access")]

    operations = [migrations.RunPython(copy_from_the_log, migrations.RunPython.noop)]

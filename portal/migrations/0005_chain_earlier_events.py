from typing import Any

from django.db import migrations

from portal.log_hashes import Head

BATCH = 5000


def chain_earlier_events(apps: Any, schema_editor: Any) -> None:
    """Put the events that an earlier release logged into the first chain."""
    Event, LogChain = (apps.get_model("portal", name) for name in ("Event", "LogChain"))
    head, last_id = Head(number=1), 0
    with schema_editor.connection.cursor() as cursor:
        if schema_editor.connection.vendor == "postgresql":
            # `install_triggers` puts it back when the migrations end.
            cursor.execute("DROP TRIGGER IF EXISTS append_only ON portal_event")
        while events := list(Event.objects.filter(pk__gt=last_id).order_by("pk")[:BATCH]):
            for event in events:
                head.append(event)
            cursor.executemany(
                "UPDATE portal_event SET chain = %s, position = %s, digest = %s WHERE id = %s",
                [(event.chain, event.position, event.digest, event.pk) for event in events],
            )
            last_id = events[-1].pk
    if head.length:
        LogChain.objects.create(number=head.number, length=head.length, head=head.to_json())


class Migration(migrations.Migration):
    dependencies = [("portal", "0004_log_chains")]

    operations = [migrations.RunPython(chain_earlier_events)]

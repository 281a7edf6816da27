"""The audit log as a CSV file."""

import codecs
import json
import tempfile
from collections.abc import Iterator
from typing import IO

from django.db.models import QuerySet
from django.utils import timezone

from portal import audit
from portal.bulk import batched
from portal.formatting import counted, yes_no
from portal.models import Event, User
from portal.tables.writer import Table, Value, to_csv

BATCH = 5000
HEADINGS = (
    "id",
    "at",
    "actor_name",
    "actor_email",
    "action",
    "subject_type",
    "subject_id",
    "dno",
    "summary",
    "details",
    "staff_only",
    "chain",
    "position",
    "digest",
)


def export_log(events: QuerySet[Event], *, auditor: User) -> IO[bytes]:
    """Write `events`, oldest first, to a temporary file. The export is itself logged."""
    content = tempfile.TemporaryFile()  # noqa: SIM115  # The response closes it.
    headings = to_csv(Table("Audit log", HEADINGS, []))
    content.write(codecs.BOM_UTF8 + headings.encode())
    rows, count = _rows(events), 0
    for batch in batched(rows, BATCH):
        content.write(to_csv(Table("Audit log", HEADINGS, batch)).removeprefix(headings).encode())
        count += len(batch)
    summary = f"Exported {counted(count, 'event')} from the audit log"
    audit.record(auditor, "log.exported", summary, actor=auditor, staff_only=True)
    content.seek(0)
    return content


def _rows(events: QuerySet[Event]) -> Iterator[list[Value]]:
    for event in events.select_related("actor").order_by("pk").iterator(BATCH):
        yield [
            event.pk,
            timezone.localtime(event.at).isoformat(),
            event.actor.name if event.actor else "The portal",
            event.actor.email if event.actor else "",
            event.action,
            event.subject_type,
            event.subject_id,
            event.area,
            event.summary,
            json.dumps(event.details, ensure_ascii=False),
            yes_no(event.staff_only),
            event.chain,
            event.position,
            event.digest,
        ]

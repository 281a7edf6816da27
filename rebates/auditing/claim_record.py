"""One claim's whole record, as a zip for an auditor."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from typing import IO

import msgspec
from django.db.models import Q
from django.utils import timezone

from portal import audit
from portal.access import require_role
from portal.formatting import yes_no
from portal.models import Role, StoredFile, User
from portal.tables.writer import Table, Value, to_csv_file
from rebates.claims.models import Claim, StatementDocuments
from rebates.metering.models import ReadingBlock
from rebates.metering.stored import unpacked
from rebates.payments.models import PaymentLine
from tariffs import labels
from tariffs.method.halfhours import MISSING, start_of
from tariffs.method.periods import year_label
from tariffs.models import ValueSet

RECORD_HEADINGS = (
    "statement",
    "year",
    "amount",
    labels.HEADING,
    "payment",
    "status",
    "paid_date",
    "returned_date",
    "run",
    "prepared_by",
    "authorised_by",
)


def claim_record(claim: Claim, *, auditor: User) -> IO[bytes]:
    """Zip everything needed to replay the claim's figures. The download is itself logged."""
    require_role(auditor, Role.AUDITOR, claim.area)
    content = tempfile.TemporaryFile()  # noqa: SIM115  # The response closes it.
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in _records(claim, auditor):
            archive.writestr(name, data)
        manifest = []
        for folder, stored in dict.fromkeys(_files(claim, auditor)):
            if stored.erased_at:
                continue
            name = f"{folder}/{stored.pk}-{stored.name}"
            with (
                stored.content.open("rb") as source,
                archive.open(name, "w", force_zip64=True) as copy,
            ):
                shutil.copyfileobj(source, copy)
            manifest.append([name, stored.sha256])
        archive.writestr("files.csv", to_csv_file(Table("Files", ["file", "sha256"], manifest)))
    audit.record(claim, "claim.exported", "Downloaded the record", actor=auditor, staff_only=True)
    content.seek(0)
    return content


def claim_payments(claim: Claim) -> Table:
    """List each time that one of the claim's entries was put in a payment, and the outcome."""
    lines = PaymentLine.objects.filter(entry__statement__claim=claim).select_related(
        "entry__statement", "payment__run__prepared_by", "payment__run__authorised_by"
    )
    return Table("Payments", RECORD_HEADINGS, [_record_row(line) for line in lines])


def _record_row(line: PaymentLine) -> list[Value]:
    entry, payment, run = line.entry, line.payment, line.payment.run
    return [
        entry.reference,
        year_label(entry.year),
        entry.amount,
        labels.cell(entry),
        payment.reference,
        payment.status,
        payment.paid_date,
        payment.returned_date,
        run.pk,
        run.prepared_by.email,
        run.authorised_by.email if run.authorised_by else "",
    ]


def _records(claim: Claim, auditor: User) -> Iterator[tuple[str, str | bytes]]:
    network = claim.network
    ledger = network.ledger.filter(Q(statement__claim=claim) | Q(statement=None))
    events = audit.history(claim, network, network.operator, viewer=auditor).reverse()
    yield (
        "claim.json",
        _json(
            {
                "exported_at": timezone.now(),
                "claim": Claim.objects.filter(pk=claim.pk).values().get(),
                "network": network.operator.networks.filter(pk=network.pk).values().get(),
                "mpans": list(network.supplies.values()),
                "years": list(claim.years.values()),
                "calculations": list(claim.calculations.order_by("pk").values()),
                "statements": list(claim.statements.values()),
                "ledger": list(ledger.order_by("pk").values()),
                "messages": list(claim.messages.values("sent_at", "author__email", "kind", "text")),
                "history": list(
                    events.values("at", "actor__email", "action", "summary", "details")
                ),
            }
        ),
    )
    yield "payments.csv", to_csv_file(claim_payments(claim))
    block_ids: set[int] = set()
    for calculation in claim.calculations.select_related("detail").iterator(chunk_size=1):
        block_ids.update(*calculation.inputs.reading_blocks.values())
        for part in ("window", "inputs", "working"):
            name = f"calculations/{calculation.year}-{calculation.pk}-{part}.json"
            yield name, getattr(calculation.detail, part)
    for block in ReadingBlock.objects.filter(pk__in=block_ids).iterator(chunk_size=50):
        yield f"readings/{block.pk}-{block.mpan}-{block.quantity}.csv", _readings(block)
    for value_set in ValueSet.objects.filter(pk__in=claim.calculations.values("value_set")):
        yield f"values/{value_set.area}-{value_set.year}-{value_set.pk}.json", value_set.data


def _files(claim: Claim, auditor: User) -> Iterator[tuple[str, StoredFile]]:
    network = claim.network
    for evidence in network.evidence.select_related("file"):
        yield "evidence", evidence.file
    for message in claim.messages.select_related("attachment"):
        if message.attachment:
            yield "attachments", message.attachment
    for documents in StatementDocuments.objects.filter(statement__claim=claim):
        yield "statements", documents.pdf
        yield "statements", documents.spreadsheet
    for upload in network.uploads.visible_to(auditor).prefetch_related("files"):
        yield from (("uploads", original) for original in upload.originals)


def _readings(block: ReadingBlock) -> bytes:
    """Write one block as CSV. The DNO's original file also holds other customers' readings."""
    _, channel = unpacked(block)
    rows: list[list[Value]] = [
        [start_of(slot).isoformat(), wh, yes_no(estimated)]
        for slot, wh, estimated in zip(
            channel.slots, channel.wh.tolist(), channel.estimated.tolist(), strict=True
        )
        if wh != MISSING
    ]
    return to_csv_file(Table("Readings", ["start", "wh_or_varh", "estimated"], rows))


def _json(data: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(data))

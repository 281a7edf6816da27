from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.core.management.base import CommandError

from portal.commands import PortalCommand
from portal.formatting import counted
from portal.locks import snapshot
from portal.models import Event, StoredFile
from rebates.auditing.decisions import decision_faults
from rebates.auditing.files import file_faults
from rebates.auditing.log import log_faults
from rebates.auditing.reconciliation import discrepancies
from rebates.auditing.verification import claim_faults, value_set_faults
from rebates.claims.models import Claim, Statement


class Command(PortalCommand):
    help = "Replay every approved rebate, and check the ledger, payments, files and audit log."

    def handle(self, **options: Any) -> None:
        ways_checked: Counter[str] = Counter()
        with snapshot():
            faults = list(_record_faults(ways_checked))
        faults += file_faults()
        if faults:
            self.stdout.write("\n".join(faults))
            raise CommandError(f"Found {counted(len(faults), 'difference')}.")
        statements = counted(Statement.objects.count(), "statement")
        files = counted(StoredFile.objects.filter(erased_at=None).count(), "file")
        self.stdout.write(f"No differences in {statements}, their payments or {files}.")
        for how, count in sorted(ways_checked.items()):
            self.stdout.write(f"Checked {counted(count, 'statement')} {how}.")
        events = counted(Event.objects.count(), "event")
        self.stdout.write(f"The audit log is whole, at {events}, and agrees with each decision.")


def _record_faults(ways_checked: Counter[str]) -> Iterator[str]:
    yield from log_faults()
    yield from decision_faults()
    yield from value_set_faults()
    approved = Claim.objects.filter(pk__in=Statement.objects.values("claim"))
    for claim in approved.select_related("network").order_by("pk"):
        yield from claim_faults(claim, ways_checked)
    yield from discrepancies()

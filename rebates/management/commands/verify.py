from collections.abc import Iterator
from typing import Any

from django.core.management.base import CommandError

from portal.commands import PortalCommand
from portal.files import is_intact
from portal.formatting import counted
from portal.models import StoredFile
from rebates.auditing.reconciliation import discrepancies
from rebates.auditing.verification import claim_faults, value_set_faults
from rebates.claims.models import Claim, Statement


class Command(PortalCommand):
    help = "Replay every approved rebate, and check the ledger, the payments and every stored file."

    def handle(self, **options: Any) -> None:
        if faults := list(_faults()):
            self.stdout.write("\n".join(faults))
            raise CommandError(f"Found {counted(len(faults), 'difference')}.")
        statements = counted(Statement.objects.count(), "statement")
        files = counted(StoredFile.objects.count(), "file")
        self.stdout.write(f"No differences in {statements}, their payments or {files}.")


def _faults() -> Iterator[str]:
    yield from value_set_faults()
    approved = Claim.objects.filter(pk__in=Statement.objects.values("claim"))
    for claim in approved.select_related("network").order_by("pk"):
        yield from claim_faults(claim)
    yield from discrepancies()
    for stored in StoredFile.objects.order_by("pk").iterator():
        if not is_intact(stored):
            yield f"File {stored.pk}, {stored}: it is missing, or no longer matches its SHA-256."

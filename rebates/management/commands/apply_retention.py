from typing import Any

from django.conf import settings

from portal.commands import PortalCommand
from portal.errors import Refused
from portal.formatting import counted
from portal.jobs import run_until_finished
from portal.models import Job
from rebates.privacy.retention import apply_retention


class Command(PortalCommand):
    help = "Remove personal data and evidence that are older than PORTAL_RETENTION_YEARS."

    def handle(self, **options: Any) -> None:
        if settings.RETENTION_YEARS is None:
            raise Refused("No period is set, so nothing was removed. Set PORTAL_RETENTION_YEARS.")
        removed = apply_retention()
        deletions = Job.objects.filter(function="portal.erasure.delete_contents")
        if run_until_finished(deletions.exclude(status=Job.Status.DONE)):
            raise Refused("Some files could not be deleted yet. See Administration, Jobs.")
        counts = ", ".join(counted(count, kind) for kind, count in removed.items())
        self.stdout.write(f"Removed the personal data of {counts}.")

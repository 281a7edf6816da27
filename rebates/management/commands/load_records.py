from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError
from django.db.models import Max

from portal.commands import PortalCommand
from portal.errors import Refused
from portal.formatting import counted
from portal.jobs import run_until_finished
from portal.models import Job, Role, User
from rebates.claims.calculation.recalculation import calculations_queued_since
from rebates.uploads.loading import load_file


class Command(PortalCommand):
    help = (
        "Save registration extracts, billing extracts and readings as a reviewer's upload would, "
        "and recalculate the claims that use them. A file that was saved before is skipped."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--as", dest="email", required=True, help="the address of the reviewer who loads them"
        )
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")

    def handle(self, *, email: str, files: list[Path], **options: Any) -> None:
        reviewer = User.objects.filter(email__iexact=email.strip(), is_active=True).first()
        if not (reviewer and reviewer.is_staff and reviewer.areas_for(Role.REVIEWER)):
            raise CommandError(f"{email} is not the address of a reviewer. Check --as.")
        last_job_id = Job.objects.aggregate(last=Max("pk"))["last"] or 0
        refused = [path for path in files if not self._load(path, reviewer)]
        failed = run_until_finished(calculations_queued_since(last_job_id))
        if refused:
            names = ", ".join(path.name for path in refused)
            raise CommandError(f"{counted(len(refused), 'file')} could not be saved: {names}.")
        if failed:
            raise CommandError(
                f"The records were saved, but {counted(len(failed), 'calculation job')} failed. "
                "The worker will try again, and the admin's list of jobs gives the cause."
            )

    def _load(self, path: Path, reviewer: User) -> bool:
        """Save one file, and return whether it is now saved. A bad one does not stop the rest."""
        try:
            loaded = load_file(reviewer=reviewer, path=path)
        except Refused as refusal:
            self.stderr.write(f"{path.name} was not saved. {refusal}")
            return False
        if loaded.is_repeat:
            self.stdout.write(f"{path.name}: saved before, so nothing has changed")
            return True
        for warning in loaded.upload.report.warnings:
            self.stderr.write(f"{path.name}: {warning}", self.style.WARNING)
        self.stdout.write(f"{path.name}: saved")
        return True

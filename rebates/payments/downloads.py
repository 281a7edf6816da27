"""Handing out finance's files. A stored file is checked first, and every download is logged."""

from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Model
from django.utils.text import slugify

from portal import audit
from portal.errors import Refused
from portal.files import CSV, is_intact
from portal.hashing import sha256_of
from portal.models import StoredFile, User
from portal.tables.writer import Table, to_csv_file
from rebates.payments.models import Payment, PaymentRun, Recovery
from rebates.payments.remittances import remittance_for
from rebates.payments.runs import lock_run

Status = PaymentRun.Status
ALTERED = (
    "This file has changed since it was written, so it is withheld. Tell whoever runs the portal."
)


class NoFile(Refused):
    def __init__(self, run: PaymentRun) -> None:
        super().__init__(f"There is no file, as the run's status is '{run.get_status_display()}'.")


@transaction.atomic
def take_bacs_file(*, run: PaymentRun, user: User) -> bytes:
    """Return the Bacs file and log the download. It holds bank details, so it needs Finance."""
    lock_run(run, user, Status.AUTHORISED, Status.SENT, Status.PAID)
    files = run.files
    if sha256_of(files.bacs) != files.bacs_sha256:
        raise Refused(ALTERED)
    run.bacs_taken = True
    run.save(update_fields=["bacs_taken"])
    audit.record(
        run, "run.downloaded", "Downloaded the Bacs file", actor=user, sha256=files.bacs_sha256
    )
    return files.bacs.encode("ascii")


def take_finance_csv(*, run: PaymentRun, user: User) -> StoredFile:
    if not PaymentRun.objects.visible_to(user).contains(run):
        raise PermissionDenied
    if not run.has_files:
        raise NoFile(run)
    return _hand_over(run, user, "run.downloaded", "the finance CSV", run.files.csv)


def take_remittance(*, payment: Payment, user: User) -> StoredFile:
    if not Payment.objects.visible_to(user).contains(payment):
        raise PermissionDenied
    if payment.dropped_at:
        raise Refused(f"There is no advice, as {payment} was dropped from its run.")
    if not payment.has_advice:
        raise NoFile(payment.run)
    what = f"the remittance advice for {payment}"
    return _hand_over(payment.run, user, "advice.downloaded", what, remittance_for(payment))


def take_demand(*, demand: Recovery, user: User) -> StoredFile:
    if not Recovery.objects.visible_to(user).contains(demand):
        raise PermissionDenied
    return _hand_over(demand, user, "demand.downloaded", str(demand), demand.letter.pdf)


def take_export(*, table: Table, user: User, day: date) -> tuple[str, bytes, str]:
    """Return the name, content and type of `table` as a CSV file, and log the download."""
    name = f"{slugify(table.title)}-{day}.csv"
    audit.record(user, "report.downloaded", f"Downloaded {name}", actor=user)
    return name, to_csv_file(table), CSV


def _hand_over(subject: Model, user: User, action: str, what: str, file: StoredFile) -> StoredFile:
    if file.erased_at:
        raise Refused("This file was deleted when the time for keeping it ended.")
    if not is_intact(file):
        raise Refused(ALTERED)
    audit.record(subject, action, f"Downloaded {what}", actor=user, sha256=file.sha256)
    return file

"""Handing out a run's files. Each download is the stored bytes, and is logged."""

from django.core.exceptions import PermissionDenied
from django.db import transaction

from portal import audit
from portal.errors import Refused
from portal.files import is_intact
from portal.hashing import sha256_of
from portal.models import StoredFile, User
from rebates.payments.models import Payment, PaymentRun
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
    if not payment.has_advice:
        raise NoFile(payment.run)
    what = f"the remittance advice for {payment}"
    return _hand_over(payment.run, user, "advice.downloaded", what, remittance_for(payment))


def _hand_over(run: PaymentRun, user: User, action: str, what: str, file: StoredFile) -> StoredFile:
    if not is_intact(file):
        raise Refused(ALTERED)
    audit.record(run, action, f"Downloaded {what}", actor=user, sha256=file.sha256)
    return file

"""Trying each service on which the portal depends, and saying what to do about any that fails."""

import uuid
from dataclasses import dataclass
from enum import StrEnum

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.mail import EmailMessage, get_connection
from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor

from portal import clamav
from portal.formatting import counted
from portal.jobs import broker, upkeep
from portal.logs import masked
from portal.models import Job
from portal.scanning import passes_scanner
from portal.security.production import refuse_demo_data, refuse_wrong_encoding

# The harmless file that scanners agree to report. It is in halves so that this file is not.
EICAR = rb"X5O!P%@AP[4\PZX54(P^)7CC)7}$EICAR-STANDARD" + b"-ANTIVIRUS-TEST-FILE!$H+H*"


class State(StrEnum):
    READY = "ready"
    WARNING = "warning"
    NOT_READY = "NOT READY"


@dataclass(frozen=True)
class Readiness:
    """The state of one part, with what was found and, unless it is ready, what to do."""

    state: State
    text: str


def ready(text: str) -> Readiness:
    return Readiness(State.READY, text)


def warning(text: str) -> Readiness:
    return Readiness(State.WARNING, text)


def not_ready(remedy: str, cause: BaseException | None = None) -> Readiness:
    said = f" ({masked(' '.join(str(cause).split()))})" if cause else ""
    return Readiness(State.NOT_READY, remedy + said)


def check_database() -> Readiness:
    try:
        refuse_wrong_encoding()
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return not_ready("Its tables are not up to date. Run the migrate command.")
        refuse_demo_data()
    except ImproperlyConfigured as refusal:
        return not_ready(str(refusal))
    except Error as fault:
        return not_ready("It does not answer. Start it, or correct DATABASE_URL.", fault)
    return ready("It answers, and its tables are up to date.")


def check_mail(*, send_to: str = "") -> Readiness:
    """Sign in to the mail server and, given an address, send it a message."""
    if not settings.EMAIL_BACKEND.endswith(".smtp.EmailBackend"):
        return not_ready("Emails are not sent to anyone. Set EMAIL_URL to your SMTP server.")
    try:
        with get_connection() as server:
            if not send_to:
                return ready("The server answers. To send a test, add --mail-to ADDRESS.")
            text = "The rebate portal can send email to this address."
            server.send_messages([EmailMessage("A test of the rebate portal", text, to=[send_to])])
    except (OSError, ValueError) as fault:
        return not_ready("Start the mail server, or correct EMAIL_URL or the address.", fault)
    return ready(f"The server took a message for {send_to}. Check that it arrives.")


def check_storage() -> Readiness:
    content = uuid.uuid4().hex
    try:
        name = default_storage.save(f"readiness-{content}", ContentFile(content.encode()))
        with default_storage.open(name) as stored:
            is_same = stored.read() == content.encode()
        default_storage.delete(name)
    except Exception as fault:  # Each kind of storage has errors of its own.
        return not_ready(
            "Let the portal write, read and delete in PORTAL_DATA_DIR or PORTAL_S3_BUCKET.", fault
        )
    if not is_same:
        return not_ready("A file came back changed. Check the store and PORTAL_S3_ENDPOINT.")
    return ready("A file was written, read back and deleted.")


def check_broker() -> Readiness:
    if not settings.REDIS_URL:
        return not_ready("There is none, so no worker hears of jobs. Set REDIS_URL.")
    if broker.waiting_messages() is None:
        return not_ready("It does not answer. Start Redis, or correct REDIS_URL.")
    return ready("Redis answers.")


def check_jobs() -> Readiness:
    if upkeep.is_stalled():
        return not_ready("Jobs are waiting and none is finishing. Start a worker and beat.")
    if failing := Job.objects.failing().count():
        return warning(f"{counted(failing, 'job')} failing. See Administration, Jobs.")
    return ready("None is failing or overdue.")


def check_scanner() -> Readiness:
    """Scan a clean file and the standard test virus."""
    if not settings.VIRUS_SCANNER:
        return warning("Uploads are not scanned. Set PORTAL_VIRUS_SCANNER=portal.clamav.is_clean.")
    try:
        if not passes_scanner(ContentFile(b"A clean file", "test")):
            return not_ready("It refused a clean file. Check that it is running.")
        if passes_scanner(ContentFile(EICAR, "test")):
            return not_ready("It passed the EICAR test virus. Update its signatures.")
        if settings.VIRUS_SCANNER == "portal.clamav.is_clean" and not clamav.reports_its_limits():
            return not_ready("It may skip large files. Set AlertExceedsMax yes in clamd.conf.")
    except Exception as fault:  # Each scanner has errors of its own.
        return not_ready(
            "Start it, or correct PORTAL_VIRUS_SCANNER or PORTAL_CLAMAV_ADDRESS.", fault
        )
    return ready("It passed a clean file and caught the EICAR test virus.")

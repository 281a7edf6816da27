"""The hook for a virus scanner."""

import logging

from django.conf import settings
from django.core.files import File
from django.utils.module_loading import import_string

from portal.errors import Refused
from portal.files import safe_name

logger = logging.getLogger(__name__)


class TooLargeToScan(Exception):
    """A scanner raises this if its limits kept it from checking the whole of a file."""


class VirusFound(Refused):
    """The scanner checked the file, and did not pass it."""


class NotScanned(Refused):
    """The scanner could not check the file, which may well be clean."""


def scan(upload: "File[bytes]") -> None:
    """Refuse a file that the configured function, given the open file, does not return True for."""
    if not settings.VIRUS_SCANNER:
        return
    name = safe_name(upload.name or "")
    upload.seek(0)
    try:
        is_clean = passes_scanner(upload)
    except TooLargeToScan as fault:
        logger.warning("A file is beyond the virus scanner's limits: %s", fault)
        raise NotScanned(
            f"{name} is too large for us to check for viruses. Split it into smaller files, "
            f"or email {settings.DNO_EMAIL} for help."
        ) from fault
    except Exception as fault:
        logger.exception("The virus scanner failed")
        raise NotScanned(f"We could not check {name} for viruses. Try again shortly.") from fault
    if not is_clean:
        raise VirusFound(f"{name} did not pass our virus check. Upload a fresh copy of it.")
    upload.seek(0)


def passes_scanner(upload: "File[bytes]") -> bool:
    """Ask the configured function, and let any error of its own through."""
    return import_string(settings.VIRUS_SCANNER)(upload) is True

"""The hook for a virus scanner."""

import logging

from django.conf import settings
from django.core.files import File
from django.utils.module_loading import import_string

from portal.errors import Refused
from portal.files import safe_name

logger = logging.getLogger(__name__)


def scan(upload: "File[bytes]") -> None:
    """Refuse a file that the configured function, given the open file, does not return True for."""
    if not settings.VIRUS_SCANNER:
        return
    name = safe_name(upload.name or "")
    upload.seek(0)
    try:
        verdict = import_string(settings.VIRUS_SCANNER)(upload)
    except Exception as fault:
        logger.exception("The virus scanner failed")
        raise Refused(f"We could not check {name} for viruses. Try again shortly.") from fault
    if verdict is not True:
        raise Refused(f"{name} did not pass our virus check. Upload a fresh copy of it.")
    upload.seek(0)

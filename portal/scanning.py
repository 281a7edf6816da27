"""The hook for a virus scanner."""

from django.conf import settings
from django.core.files import File
from django.utils.module_loading import import_string

from portal.errors import Refused


def scan(upload: "File[bytes]") -> None:
    """Refuse a file that the configured function, given the open file, does not return True for."""
    if not settings.VIRUS_SCANNER:
        return
    upload.seek(0)
    if not import_string(settings.VIRUS_SCANNER)(upload):
        raise Refused(f"{upload.name} did not pass our virus check. Upload a fresh copy of it.")
    upload.seek(0)

"""Keeping files unchanged, and handing them out safely."""

import hashlib
import io
import logging
import uuid
from pathlib import PureWindowsPath
from typing import IO

from django.core.files import File
from django.http import FileResponse, Http404

from portal.errors import Refused
from portal.models import StoredFile

logger = logging.getLogger(__name__)
BINARY = "application/octet-stream"
CSV = "text/csv; charset=utf-8"
PDF = "application/pdf"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# These cannot run as pages of our origin. Anything else is only ever an attachment.
VIEWABLE = frozenset({PDF, "image/jpeg", "image/png"})
# Browsers lay out a picture with inline styles, and some will not show a PDF in a sandbox.
SHOWN_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'"
ATTACHMENT_POLICY = "default-src 'none'; sandbox"


class StorageFailed(Refused):
    """The storage could not take a file. A job lets this through, so that it is tried again."""


def store_file(name: str, content: "bytes | File[bytes]", content_type: str = BINARY) -> StoredFile:
    """Keep a file under a name of our own, with its SHA-256."""
    source = File(io.BytesIO(content)) if isinstance(content, bytes) else content
    stored = StoredFile(
        name=safe_name(name), content_type=content_type, size=source.size, sha256=_sha256(source)
    )
    key = uuid.uuid4().hex
    try:
        stored.content.save(f"{key[:2]}/{key}", source, save=False)
    except Exception as fault:  # Each kind of storage has errors of its own.
        logger.exception("A file could not be stored")
        raise StorageFailed(
            f"We could not store {stored.name}, because of a fault at our end. Try again shortly."
        ) from fault
    stored.save()
    return stored


def is_intact(stored: StoredFile) -> bool:
    try:
        with stored.content.open("rb") as source:
            return _sha256(source) == stored.sha256
    except FileNotFoundError:
        return False


def _sha256(source: "File[bytes]") -> str:
    digest = hashlib.sha256()
    for chunk in source.chunks():
        digest.update(chunk)
    return digest.hexdigest()


def safe_name(name: str) -> str:
    """Return a name with no folders or control characters, short enough to keep its ending."""
    printable = "".join(character if character.isprintable() else " " for character in name)
    plain = PureWindowsPath(printable).name.strip(" .") or "file"
    return plain if len(plain) <= 200 else plain[:180] + plain[-20:]


def download(
    name: str, content: bytes | IO[bytes], content_type: str, *, in_place: bool = False
) -> FileResponse:
    """Send an attachment or, with `in_place`, a PDF or picture that our own pages may frame."""
    shown = in_place and content_type in VIEWABLE
    return FileResponse(
        io.BytesIO(content) if isinstance(content, bytes) else content,
        as_attachment=not shown,
        filename=safe_name(name),
        content_type=content_type,
        headers={
            "Cache-Control": "private, no-store",
            "Content-Security-Policy": SHOWN_POLICY if shown else ATTACHMENT_POLICY,
            "X-Frame-Options": "SAMEORIGIN" if shown else "DENY",
        },
    )


def download_stored(stored: StoredFile, *, in_place: bool = False) -> FileResponse:
    if stored.erased_at:
        raise Http404("This file has been deleted.")
    return download(stored.name, stored.content.open("rb"), stored.content_type, in_place=in_place)

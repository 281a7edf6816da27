"""Telling what kind of document an upload is from its content, never from its name."""

import re
import zipfile
from email.parser import BytesHeaderParser
from pathlib import PurePath

import pi_heif
from django.core.files import File
from PIL import Image

from portal.errors import Refused
from portal.files import PDF, XLSX, safe_name

MAX_MEGABYTES = 25
OFFICE_XML = "application/vnd.openxmlformats-officedocument"
OPEN_DOCUMENT = "application/vnd.oasis.opendocument"
CONTENT_TYPES = {
    ".pdf": PDF,
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".heic": "image/heic",
    ".eml": "message/rfc822",
    ".msg": "application/vnd.ms-outlook",
    ".dwg": "image/vnd.dwg",
    ".docx": f"{OFFICE_XML}.wordprocessingml.document",
    ".xlsx": XLSX,
    ".pptx": f"{OFFICE_XML}.presentationml.presentation",
    ".vsdx": "application/vnd.ms-visio.drawing",
    ".doc": "application/msword",
    ".xls": "application/vnd.ms-excel",
    ".ppt": "application/vnd.ms-powerpoint",
    ".odt": f"{OPEN_DOCUMENT}.text",
    ".ods": f"{OPEN_DOCUMENT}.spreadsheet",
    ".odp": f"{OPEN_DOCUMENT}.presentation",
}
OTHER_SPELLINGS = {".jpeg": ".jpg", ".heif": ".heic"}
MAIN_PARTS = {
    "word/document.xml": ".docx",
    "xl/workbook.xml": ".xlsx",
    "ppt/presentation.xml": ".pptx",
    "visio/document.xml": ".vsdx",
}
# An email may hold any of the others, and a document or slides a workbook, so the first found wins.
MAIN_STREAMS = {
    "__substg1.0_": ".msg",
    "WordDocument": ".doc",
    "PowerPoint Document": ".ppt",
    "Workbook": ".xls",
}
COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
# AutoCAD's version, such as AC1032, and then a binary header.
DRAWING = re.compile(rb"AC10[0-9]{2}.{0,12}\x00", re.DOTALL)
MAX_EMAIL_HEADER_BYTES = 256 * 1024


def document_type(upload: "File[bytes]") -> tuple[str, str]:
    """Return a name whose ending fits the content, and the content type. Raises `Refused`."""
    name = safe_name(upload.name or "")
    if not upload.size:
        raise Refused(f"{name} is empty. Choose the file again.")
    if upload.size > MAX_MEGABYTES * 1024 * 1024:
        raise Refused(f"{name} is larger than {MAX_MEGABYTES} MB. Split it, or save it smaller.")
    upload.seek(0)
    ending = _ending(upload)
    upload.seek(0)
    if ending is None:
        raise Refused(
            f"{name} is not a PDF, photo, email, DWG drawing or Office file, or it is damaged or "
            "has macros. Save it as a PDF and upload that."
        )
    given = PurePath(name).suffix.lower()
    fits = OTHER_SPELLINGS.get(given, given) == ending
    return name if fits else name + ending, CONTENT_TYPES[ending]


def _ending(upload: "File[bytes]") -> str | None:
    content = upload.read()
    if content.lstrip(b"\xef\xbb\xbf\r\n\t ").startswith(b"%PDF-"):
        return ".pdf" if b"%%EOF" in content else None
    if content.startswith(COMPOUND_FILE):
        found = (end for name, end in MAIN_STREAMS.items() if name.encode("utf-16-le") in content)
        return None if "_VBA_PROJECT".encode("utf-16-le") in content else next(found, None)
    if content.startswith(b"PK"):
        return _zipped_ending(upload)
    if content[4:8] == b"ftyp":
        return ".heic" if _is_whole_heic(content) else None
    if DRAWING.match(content):
        return ".dwg"
    return ".eml" if _is_email(content) else _picture_ending(upload)


def _is_whole_heic(content: bytes) -> bool:
    """Whether it is an uncut HEIC photo. Films and AVIF pictures start in the same way."""
    try:
        is_heic = pi_heif.open_heif(content).mimetype.startswith(("image/heic", "image/heif"))
    except (ValueError, RuntimeError, SyntaxError, EOFError, OSError):
        return False
    return bool(is_heic) and not _has_box_cut_short(content)


def _has_box_cut_short(content: bytes) -> bool:
    """Whether a box runs past the end. A length of 0 means the rest, and 1 that more follows."""
    start = 0
    while start + 8 <= len(content):
        length = int.from_bytes(content[start : start + 4])
        if length == 1:
            length = int.from_bytes(content[start + 8 : start + 16])
        if length < 8:
            return False
        start += length
    return start > len(content)


def _is_email(content: bytes) -> bool:
    start = content[:MAX_EMAIL_HEADER_BYTES].lstrip(b"\xef\xbb\xbf\r\n")
    headers = BytesHeaderParser().parsebytes(start)
    return "From" in headers and any(name in headers for name in ("Date", "To", "Message-ID"))


def _zipped_ending(upload: "File[bytes]") -> str | None:
    try:
        with zipfile.ZipFile(upload) as archive:
            parts = set(archive.namelist())
            if any(part.endswith("vbaProject.bin") for part in parts):
                return None
            if "mimetype" not in parts:
                return next((end for part, end in MAIN_PARTS.items() if part in parts), None)
            with archive.open("mimetype") as part:
                stated = part.read(100).decode("ascii")
    except Exception:  # A damaged archive raises errors of many kinds.
        return None
    return next((e for e in (".odt", ".ods", ".odp") if CONTENT_TYPES[e] == stated), None)


def _picture_ending(upload: "File[bytes]") -> str | None:
    try:
        with Image.open(upload, formats=["PNG", "JPEG"]) as picture:
            picture.verify()
            return ".png" if picture.format == "PNG" else ".jpg"
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        return None

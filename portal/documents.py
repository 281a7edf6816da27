"""Telling what kind of document an upload is from its content, never from its name."""

import zipfile
from pathlib import PurePath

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
MAIN_PARTS = {
    "word/document.xml": ".docx",
    "xl/workbook.xml": ".xlsx",
    "ppt/presentation.xml": ".pptx",
    "visio/document.xml": ".vsdx",
}
MAIN_STREAMS = {"WordDocument": ".doc", "PowerPoint Document": ".ppt", "Workbook": ".xls"}
COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def document_type(upload: "File[bytes]") -> tuple[str, str]:
    """A name whose ending fits the content, and the content type. Raises `Refused`."""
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
            f"{name} is not a PDF, PNG, JPEG or Office file, or it is damaged or has macros. "
            "Save it as a PDF and upload that."
        )
    given = PurePath(name).suffix.lower().replace("jpeg", "jpg")
    return name if given == ending else name + ending, CONTENT_TYPES[ending]


def _ending(upload: "File[bytes]") -> str | None:
    content = upload.read()
    if content.lstrip(b"\xef\xbb\xbf\r\n\t ").startswith(b"%PDF-"):
        return ".pdf" if b"%%EOF" in content else None
    if content.startswith(COMPOUND_FILE):
        found = (end for name, end in MAIN_STREAMS.items() if name.encode("utf-16-le") in content)
        return None if "_VBA_PROJECT".encode("utf-16-le") in content else next(found, None)
    return _zipped_ending(upload) if content.startswith(b"PK") else _picture_ending(upload)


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

"""A virus scanner that asks ClamAV's daemon: PORTAL_VIRUS_SCANNER=portal.clamav.is_clean."""

import gzip
import io
import socket
import struct
import zipfile
import zlib
from contextlib import suppress
from typing import IO

from django.conf import settings

from portal.scanning import TooLargeToScan

CHUNK_BYTES = 1024 * 1024
TIMEOUT_SECONDS = 300
# The least of the limits with which clamd is shipped. Beyond one it answers "OK" without looking,
# unless AlertExceedsMax is set.
DEFAULT_LIMIT_BYTES = 25 * 1024 * 1024
DEEPER_THAN_ANY_LIMIT = 101
CLEAN = "stream: OK"
LIMIT_ANSWERS = ("stream: Heuristics.Limits.Exceeded", "INSTREAM size limit exceeded")


def is_clean(upload: IO[bytes]) -> bool:
    """Return True for a file that was checked and is clean, and False for a virus.

    Raises `TooLargeToScan` if clamd's limits kept it from checking the whole file, and `OSError`
    if it is stopped or gives any other answer.
    """
    answer = _scan(upload)
    if answer.startswith(LIMIT_ANSWERS):
        raise TooLargeToScan(answer)
    if answer.endswith(" FOUND"):
        return False
    if answer != CLEAN:
        raise OSError(f"clamd answered {answer!r}")
    if _is_large(upload) and not reports_its_limits():
        raise TooLargeToScan("Set AlertExceedsMax yes in clamd.conf.")
    return True


def reports_its_limits() -> bool:
    """Whether clamd says so when it cannot check everything, tried with deeply nested zips."""
    content = b"A check of the scanner's limits"
    for _ in range(DEEPER_THAN_ANY_LIMIT):
        outer = io.BytesIO()
        with zipfile.ZipFile(outer, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("inner.zip", content)
        content = outer.getvalue()
    return _scan(io.BytesIO(content)).startswith(LIMIT_ANSWERS)


def _is_large(upload: IO[bytes]) -> bool:
    """Whether the file, or what it unpacks to, is beyond clamd's default limits."""
    if upload.seek(0, io.SEEK_END) > DEFAULT_LIMIT_BYTES:
        return True
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(upload) as archive:
        return sum(member.file_size for member in archive.infolist()) > DEFAULT_LIMIT_BYTES
    upload.seek(0)
    with suppress(OSError, EOFError, zlib.error), gzip.open(upload) as unpacked:
        return unpacked.seek(DEFAULT_LIMIT_BYTES + 1) > DEFAULT_LIMIT_BYTES
    return False


def _scan(source: IO[bytes]) -> str:
    """Send a file with the INSTREAM command, and return the answer."""
    with _connect() as clamd:
        with suppress(ConnectionError):  # It hangs up on a stream that is too long, and says why.
            clamd.sendall(b"zINSTREAM\0")
            while chunk := source.read(CHUNK_BYTES):
                clamd.sendall(struct.pack("!I", len(chunk)) + chunk)
            clamd.sendall(struct.pack("!I", 0))
        answer = b""
        while not answer.endswith(b"\0") and (received := clamd.recv(4096)):
            answer += received
    return answer.rstrip(b"\0").decode(errors="replace")


def _connect() -> socket.socket:
    address = settings.CLAMAV_ADDRESS
    if not address.startswith("/"):
        host, _, port = address.rpartition(":")
        return socket.create_connection((host, int(port)), TIMEOUT_SECONDS)
    clamd = socket.socket(socket.AF_UNIX)
    try:
        clamd.settimeout(TIMEOUT_SECONDS)
        clamd.connect(address)
    except OSError:
        clamd.close()
        raise
    return clamd

"""Pictures of stored documents that any browser can show: thumbnails, and HEIC photos as JPEG."""

import io
import subprocess
import sys
from functools import lru_cache
from pathlib import Path

from PIL import Image, ImageDraw

from portal.models import StoredFile

PREVIEWED_TYPES = frozenset({"application/pdf", "image/heic", "image/jpeg", "image/png"})
THUMBNAIL_PIXELS, LARGE_PIXELS = 240, 2400
MAX_SECONDS = 15
PREVIEW_PROCESS = Path(__file__).with_name("preview_process.py")


def thumbnail_of(stored: StoredFile) -> bytes:
    """Return a small `preview_of`. Recent ones are remembered, as browsers may not keep them."""
    return _remembered_thumbnail(stored.sha256, stored)


@lru_cache(maxsize=256)
def _remembered_thumbnail(sha256: str, stored: StoredFile) -> bytes:
    return preview_of(stored, THUMBNAIL_PIXELS)


def preview_of(stored: StoredFile, pixels: int) -> bytes:
    """Draw a JPEG of at most `pixels` a side. A file that cannot be drawn gives a plain notice."""
    with stored.content.open("rb") as source:
        content = source.read()
    try:
        drawn: bytes = subprocess.run(
            [sys.executable, "-P", PREVIEW_PROCESS, stored.content_type, str(pixels)],
            input=content,
            capture_output=True,
            timeout=MAX_SECONDS,
            check=True,
        ).stdout
    except subprocess.SubprocessError:
        return _no_preview()
    return drawn


def _no_preview() -> bytes:
    picture, drawn = Image.new("RGB", (THUMBNAIL_PIXELS,) * 2, "#f3f6f8"), io.BytesIO()
    middle = (THUMBNAIL_PIXELS // 2,) * 2
    ImageDraw.Draw(picture).text(middle, "No preview", "#4d5b66", anchor="mm", font_size=36)
    picture.save(drawn, "JPEG")
    return drawn.getvalue()

"""Run as a script: reads a PDF or photo on standard input, and writes a JPEG of it.

The decoders are native code that a damaged file can crash or hang, and the one for PDFs is not safe
in threads. So they work here, apart from the site and under a memory limit.
"""

import io
import resource
import sys
from contextlib import suppress

from PIL import Image, ImageOps

MAX_MEMORY_BYTES = 2 * 1024**3


def first_page(content: bytes, pixels: int) -> Image.Image:
    import pypdfium2

    page = pypdfium2.PdfDocument(content)[0]
    picture: Image.Image = page.render(scale=pixels / max(page.get_size())).to_pil()
    return picture


def photo(content: bytes, pixels: int) -> Image.Image:
    import pi_heif

    pi_heif.register_heif_opener()
    picture = Image.open(io.BytesIO(content), formats=["JPEG", "PNG", "HEIF"])
    picture.thumbnail((pixels, pixels))
    return ImageOps.exif_transpose(picture)


def on_white(picture: Image.Image) -> Image.Image:
    """Return the pixels alone, with no transparency and none of the camera's data."""
    paper = Image.new("RGBA", picture.size, "white")
    return Image.alpha_composite(paper, picture.convert("RGBA")).convert("RGB")


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OSError):  # macOS has no such limit.
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    draw = first_page if sys.argv[1] == "application/pdf" else photo
    drawn = io.BytesIO()
    on_white(draw(sys.stdin.buffer.read(), int(sys.argv[2]))).save(drawn, "JPEG", quality=85)
    sys.stdout.buffer.write(drawn.getvalue())

"""An invented single-line diagram, as evidence for the demo's claims."""

import io

from django.core.files.base import ContentFile
from PIL import Image, ImageDraw, ImageFont

INK = "#14212b"


def single_line_diagram(network_name: str) -> "ContentFile[bytes]":
    picture = Image.new("RGB", (900, 480), "white")
    pen = ImageDraw.Draw(picture)
    font = ImageFont.load_default(20)

    def box(x: int, y: int, text: str) -> None:
        pen.rectangle((x - 85, y - 24, x + 85, y + 24), "white", INK, 2)
        pen.text((x, y), text, INK, font, "mm")

    pen.text((30, 24), f"{network_name}: single-line diagram (invented)", INK, font)
    pen.line((450, 110, 450, 260), INK, 3)
    box(450, 110, "DNO network")
    pen.line((410, 195, 490, 195), "#b3211a", 3)
    pen.text((505, 195), "Boundary: no meter", "#b3211a", font, "lm")
    pen.line((135, 260, 765, 260), INK, 3)
    for x in (135, 345, 555, 765):
        pen.line((x, 260, x, 410), INK, 3)
        box(x, 330, "Meter and MPAN")
        box(x, 410, "Customer")
    content = io.BytesIO()
    picture.save(content, "PNG")
    return ContentFile(content.getvalue(), "single-line-diagram.png")

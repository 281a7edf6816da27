"""The DNO's name, colour and contact details, for pages, emails and PDFs."""

import re
from typing import Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

# WCAG asks for 4.5:1. The margin keeps links readable on tinted panels as well as on white.
CONTRAST_WITH_WHITE = 5.5


def branding(request: HttpRequest | None = None) -> dict[str, Any]:
    return {
        "dno": {
            "name": settings.DNO_NAME,
            "address": settings.DNO_ADDRESS,
            "email": settings.DNO_EMAIL,
            "phone": settings.DNO_PHONE,
            "logo": settings.DNO_LOGO,
            "colour": readable(settings.DNO_COLOUR),
        },
        "site_url": settings.SITE_URL,
        "demo": settings.DEMO,
    }


@require_safe
@cache_control(public=True, max_age=3600)
def stylesheet(request: HttpRequest) -> HttpResponse:
    """Serve the colour as a stylesheet, as the content security policy forbids inline styles."""
    colour = settings.DNO_COLOUR
    rule = f":root {{ --brand: {readable(colour)}; --brand-stripe: {colour}; }}\n"
    return HttpResponse(rule, content_type="text/css")


def readable(colour: str) -> str:
    """`colour`, darkened just enough to carry white text and to be read as text on white."""
    if not re.fullmatch(r"#(?:[0-9a-fA-F]{3}){1,2}", colour):
        raise ImproperlyConfigured(f"PORTAL_DNO_COLOUR is {colour!r}. Write it like #0b4f6c.")
    digits = colour[1:] if len(colour) == 7 else "".join(digit * 2 for digit in colour[1:])
    channels = bytes.fromhex(digits)
    while 1.05 / (_luminance(channels) + 0.05) < CONTRAST_WITH_WHITE:
        channels = bytes(channel * 19 // 20 for channel in channels)
    return f"#{channels.hex()}"


def _luminance(channels: bytes) -> float:
    """Relative luminance, as WCAG defines it."""
    shares = (channel / 255 for channel in channels)
    red, green, blue = (s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares)
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)

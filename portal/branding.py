"""The DNO's name and contact details, for pages, emails and PDFs."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest


def branding(request: HttpRequest | None = None) -> dict[str, Any]:
    return {
        "dno": {
            "name": settings.DNO_NAME,
            "address": settings.DNO_ADDRESS,
            "email": settings.DNO_EMAIL,
            "phone": settings.DNO_PHONE,
            "logo": settings.DNO_LOGO,
            "colour": settings.DNO_COLOUR,
        },
        "site_url": settings.SITE_URL,
        "demo": settings.DEMO,
    }

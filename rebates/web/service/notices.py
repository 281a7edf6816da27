"""The privacy notice, the terms and the like. A DNO replaces one in PORTAL_TEMPLATES_DIR."""

from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

# By the name of each notice's route, address and template
TITLES = {
    "privacy": "Privacy notice",
    "accessibility": "Accessibility statement",
    "cookies": "Cookies",
    "terms": "Terms of use",
    "complaints": "How to complain",
    "credits": "Credits",
}


@require_safe
def notice(request: HttpRequest, name: str) -> HttpResponse:
    context = {
        "title": TITLES[name],
        "body": f"service/{name}.html",
        "privacy_email": settings.PRIVACY_EMAIL,
        "complaints_email": settings.COMPLAINTS_EMAIL,
        "retention_years": settings.RETENTION_YEARS,
        "session_hours": settings.SESSION_COOKIE_AGE // 3600,
        "session_cookie": settings.SESSION_COOKIE_NAME,
        "csrf_cookie": settings.CSRF_COOKIE_NAME,
        "logo_host": urlsplit(settings.DNO_LOGO).hostname,
    }
    return render(request, "service/notice.html", context)

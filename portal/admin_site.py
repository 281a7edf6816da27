"""The admin site in which DNO staff work."""

from collections.abc import Callable
from typing import Any

from allauth.account.decorators import secure_admin_login
from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest, HttpResponse


class StaffSite(admin.AdminSite):
    site_header = f"{settings.DNO_NAME} rebates"
    site_title = site_header
    index_title = "Work waiting"

    def login(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        """Sign in through allauth, so that its rate limits and second factor apply."""
        view: Callable[..., HttpResponse] = secure_admin_login(super().login)
        return view(request, extra_context)

"""The admin site in which DNO staff work."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from allauth.account.decorators import secure_admin_login
from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, URLResolver
from django.utils.functional import SimpleLazyObject

if TYPE_CHECKING:
    from portal.admin.base import Link, RoleAdmin


@dataclass(frozen=True)
class Menu:
    """A section of the navigation. `current` is the link under which the open page lies."""

    name: str
    links: "list[Link]"
    current: "Link | None"


class StaffSite(admin.AdminSite):
    site_header = f"{settings.DNO_NAME} rebates"
    site_title = site_header
    index_title = "Work waiting"
    enable_nav_sidebar = False

    def get_urls(self) -> list[URLPattern | URLResolver]:
        """Leave out unused routes. `view_on_site` would reveal other areas' records."""
        unused = ("autocomplete", "password_change_done", "view_on_site")
        return [url for url in super().get_urls() if getattr(url, "name", "") not in unused]

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        return super().each_context(request) | {"menus": self._menus(request)}

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> Any:
        """Build it only if a template asks. Our own pages show `menus` in its place."""
        return SimpleLazyObject(partial(super().get_app_list, request, app_label))

    def index(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> TemplateResponse:
        panels = [panel for each in self._viewable(request) if (panel := each.home_panel(request))]
        return super().index(request, {"panels": panels} | (extra_context or {}))

    def app_index(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        """Redirect to the home page, as staff find pages by section and not by Django app."""
        return redirect("admin:index")

    def login(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        """Sign in through allauth, so that its rate limits and second factor apply."""
        view: Callable[..., HttpResponse] = secure_admin_login(super().login)
        return view(request, extra_context)

    def logout(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return redirect("account_logout")

    def password_change(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return redirect("account_change_password")

    def _viewable(self, request: HttpRequest) -> "list[RoleAdmin[Any]]":
        from portal.admin.base import RoleAdmin, Section  # This module loads before models do.

        admins = [
            each
            for each in self._registry.values()
            if isinstance(each, RoleAdmin) and each.has_view_permission(request)
        ]
        return sorted(admins, key=lambda each: (list(Section).index(each.section), each.menu_order))

    def _menus(self, request: HttpRequest) -> list[Menu]:
        sections: dict[str, list[Link]] = {}
        for each in self._viewable(request):
            for link in each.menu(request):
                sections.setdefault(each.section, []).append(link)
        above = [
            link
            for links in sections.values()
            for link in links
            if request.path.startswith(link.url)
        ]
        current = max(above, key=lambda link: len(link.url), default=None)
        return [
            Menu(name, links, current if current in links else None)
            for name, links in sections.items()
        ]

"""Admin pages that follow roles, and that offer no raw form with which to go round a workflow."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest, HttpResponseBase
from django.template.response import TemplateResponse
from django.urls import URLPattern, path

from portal.access import signed_in
from portal.models import Role

M = TypeVar("M", bound=Model)


class RoleAdmin(admin.ModelAdmin[M]):
    """Read only, for `roles`. A subclass narrows `get_queryset` to the person's areas, and adds
    pages that call services.
    """

    roles: tuple[Role, ...] = ()
    actions: Any = None

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return request.user.is_authenticated and bool(request.user.areas_for(*self.roles))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return False

    def home_panel(self, request: HttpRequest) -> str:
        """HTML for the admin's home page, shown to those who may view this model."""
        return ""

    def route(
        self, route: str, view: Callable[..., HttpResponseBase], name: str, *roles: Role
    ) -> URLPattern:
        """A page named `admin:<app>_<model>_<name>`, for `roles` or else for this admin's."""

        def guarded(request: HttpRequest, **kwargs: Any) -> Any:
            if not signed_in(request).areas_for(*(roles or self.roles)):
                raise PermissionDenied
            return view(request, **kwargs)

        full_name = f"{self.opts.app_label}_{self.opts.model_name}_{name}"
        return path(route, self.admin_site.admin_view(guarded), name=full_name)

    def page(
        self, request: HttpRequest, template: str, title: str, **context: Any
    ) -> TemplateResponse:
        shared = self.admin_site.each_context(request) | {"opts": self.opts, "title": title}
        return TemplateResponse(request, template, shared | context)

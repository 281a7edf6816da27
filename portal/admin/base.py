"""Admin pages that follow roles, and that offer no raw form with which to go round a workflow."""

import re
from collections.abc import Callable
from enum import StrEnum
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from django.contrib import admin
from django.contrib.admin.views.main import ChangeList
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.text import capfirst

from portal.access import signed_in
from portal.models import Role
from portal.views import form_page

M = TypeVar("M", bound=Model)


class Section(StrEnum):
    """The headings of the navigation, in order. The home page's panels follow it too."""

    CLAIMS = "Claims"
    NETWORKS = "Networks"
    FINANCE = "Finance"
    CHARGING = "Charging"
    ADMINISTRATION = "Administration"


class Link(NamedTuple):
    label: str
    url: str


@lru_cache(maxsize=4096)
def _address(route: str, *args: str) -> str:
    """Reverse a route, and remember it: every page's menus and rows ask for dozens."""
    return reverse(route, args=args)


class RoleChangeList(ChangeList):
    """Loads only its admin's `list_only` fields, if it names any."""

    model_admin: "RoleAdmin[Any]"

    def get_results(self, request: HttpRequest) -> None:
        whole = self.queryset
        if fields := self.model_admin.list_only:
            self.queryset = whole.only(*fields)
        super().get_results(request)
        self.queryset = whole  # Exports use it.

    def url_for_result(self, result: Model) -> str:
        return self.model_admin.url("change", result.pk)


class RoleAdmin(admin.ModelAdmin[M]):
    """A read-only admin for those who hold one of `roles`, or for administrators if it names none.

    A subclass narrows `get_queryset` to the person's areas, and adds pages that call services.
    """

    roles: tuple[Role, ...] = ()
    section = Section.ADMINISTRATION
    menu_label = ""
    menu_order = 50
    link_filters: tuple[str, ...] = ()  # Ids by which other pages' links narrow the list.
    list_only: tuple[str, ...] = ()  # The fields that a busy list shows.
    actions: Any = None
    list_per_page = 20
    preserve_filters = False
    show_facets = admin.ShowFacets.NEVER
    show_full_result_count = False
    view_on_site = False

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

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[ChangeList]:
        return RoleChangeList

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> M:
        """Return the record, or raise `Http404` if it is missing or in another area."""
        if not self.has_view_permission(request):
            raise PermissionDenied
        found = super().get_object(request, object_id, from_field)
        if found is None:
            raise Http404
        return found

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Allow only the filters on offer. Django would let an address probe any column."""
        if lookup in self.link_filters:
            return bool(re.fullmatch("[0-9]{1,18}", value))
        filters: list[Any] = [*self.list_filter]
        names = (
            each[0] if isinstance(each, tuple) else getattr(each, "parameter_name", each)
            for each in filters
        )
        return re.sub("__(exact|gte|lt)$", "", lookup) in names

    def history_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """Answer 404. Changes go to the audit log, so Django's own history would be empty."""
        raise Http404

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        return super().changelist_view(request, {"title": self.list_title} | (extra_context or {}))

    @property
    def list_title(self) -> str:
        return self.menu_label or str(capfirst(self.opts.verbose_name_plural))

    def menu(self, request: HttpRequest) -> list[Link]:
        """This admin's entries in its section of the navigation."""
        return [self.link(self.list_title, "changelist")]

    def home_panel(self, request: HttpRequest) -> str:
        """HTML for the admin's home page, shown to those who may view this model."""
        return ""

    def url(self, name: str, *args: object) -> str:
        """The address of one of this admin's own pages."""
        return _address(f"admin:{self._route_name(name)}", *map(str, args))

    def link(self, label: object, name: str, *args: object) -> Link:
        return Link(str(label), self.url(name, *args))

    def link_to(self, obj: M) -> Link:
        return self.link(obj, "change", obj.pk)

    def below(self, obj: M) -> dict[str, Any]:
        """The context that places a page under `obj`'s own."""
        home = self.link_to(obj)
        crumbs = [self.link(self.list_title, "changelist"), home]
        return {"crumbs": crumbs, "caption": home.label, "cancel_url": home.url}

    def route(
        self, route: str, view: Callable[..., HttpResponseBase], name: str, *roles: Role
    ) -> URLPattern:
        """A page named `admin:<app>_<model>_<name>`, for `roles` or else for this admin's."""

        def guarded(request: HttpRequest, **kwargs: Any) -> Any:
            if not signed_in(request).areas_for(*(roles or self.roles)):
                raise PermissionDenied
            return view(request, **kwargs)

        return path(route, self.admin_site.admin_view(guarded), name=self._route_name(name))

    def page(
        self, request: HttpRequest, template: str, title: str, **context: Any
    ) -> TemplateResponse:
        """Render a page of the admin. `crumbs`, if given, are the links between Home and it."""
        return TemplateResponse(request, template, self._page_context(request, title) | context)

    def form_page(
        self,
        request: HttpRequest,
        title: str,
        form: BaseForm,
        save: Callable[..., HttpResponse],
        template: str = "admin/form_page.html",
        **context: Any,
    ) -> HttpResponse:
        """Run `portal.views.form_page` inside the admin's navigation."""
        return form_page(
            request, form, save, template, **self._page_context(request, title) | context
        )

    def _page_context(self, request: HttpRequest, title: str) -> dict[str, Any]:
        context = self.admin_site.each_context(request) | {"opts": self.opts, "title": title}
        if self.has_view_permission(request):
            context["crumbs"] = [self.link(self.list_title, "changelist")]
        return context

    def _route_name(self, name: str) -> str:
        return f"{self.opts.app_label}_{self.opts.model_name}_{name}"

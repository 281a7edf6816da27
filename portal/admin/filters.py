"""Filters for the admin's lists."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from portal.access import signed_in
from portal.areas import AREAS


def area_filter(field: str = "area") -> type[admin.SimpleListFilter]:
    """Offers the areas in which the person holds one of the admin's roles, if there are several."""

    class AreaFilter(admin.SimpleListFilter):
        title = "licence area"
        parameter_name = "in_area"

        def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
            areas = sorted(signed_in(request).areas_for(*model_admin.roles))
            return [(str(area), str(AREAS[area])) for area in areas] if len(areas) > 1 else []

        def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
            if self.value() not in dict(self.lookup_choices):
                return queryset
            return queryset.filter(**{field: self.value()})

    return AreaFilter

"""One page of a long list. templates/partials/_pagination.html draws the links."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.core.paginator import Page, Paginator
from django.db import connection
from django.db.models import QuerySet
from django.http import HttpRequest

from portal.caching import cache_until_changed


def page_of(request: HttpRequest, rows: QuerySet[Any] | Sequence[Any], size: int = 25) -> Page[Any]:
    """The page that `?page=` asks for, or the nearest that exists."""
    return Paginator(rows, size).get_page(request.GET.get("page"))


class CachedCountPaginator(Paginator[Any]):
    """For a queryset that is slow to count."""

    object_list: QuerySet[Any]

    @cached_property
    def count(self) -> int:
        try:
            return _count(*self.object_list.order_by().values("pk").query.sql_with_params())
        except EmptyResultSet:
            return 0


@cache_until_changed(maxsize=64)
def _count(sql: str, params: tuple[Any, ...]) -> int:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT COUNT(*) FROM ({sql}) AS found", params)
        return int(cursor.fetchone()[0])

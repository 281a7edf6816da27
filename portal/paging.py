"""One page of a long list. templates/partials/_pagination.html draws the links."""

from collections.abc import Sequence
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest


def page_of(request: HttpRequest, rows: QuerySet[Any] | Sequence[Any], size: int = 25) -> Page[Any]:
    """The page that `?page=` asks for, or the nearest that exists."""
    return Paginator(rows, size).get_page(request.GET.get("page"))

"""Filters for the shared page furniture."""

from collections.abc import Iterable
from typing import Any

from django import template
from django.core.paginator import Page
from django.forms import BoundField

from portal.branding import branding

register = template.Library()


@register.simple_tag
def dno_details() -> Any:
    return branding()["dno"]


@register.filter
def nearby_pages(page: Page[Any]) -> Iterable[int | str]:
    return page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1)


@register.filter
def first_input_id(field: BoundField) -> str:
    """Where a link to the field should put the cursor: a group's first input."""
    return field.id_for_label or f"{field.auto_id}_0"

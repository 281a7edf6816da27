"""Filters that every template has without loading them."""

from django import template

from portal.areas import AREAS
from portal.formatting import figure, pounds

register = template.Library()
register.filter(figure)
register.filter(pounds)


@register.filter
def area_name(area: int) -> str:
    return str(AREAS[area])

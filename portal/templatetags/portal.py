"""Filters that every template has without loading them."""

import re

from django import template
from django.template.defaultfilters import linebreaksbr
from django.utils.safestring import SafeString, mark_safe

from portal.areas import AREAS
from portal.formatting import figure, pounds

POSTCODE = re.compile(r"\b[A-Z]{1,2}\d[A-Z\d]? \d[A-Z]{2}\b", re.IGNORECASE)

register = template.Library()
register.filter(figure)
register.filter(pounds)


@register.filter
def area_name(area: int) -> str:
    return str(AREAS[area])


@register.filter
def address(text: str) -> SafeString:
    """Escape an address, keeping its line breaks, and keep its postcode on one line."""
    lines = linebreaksbr(str(text), autoescape=True)
    return mark_safe(POSTCODE.sub(r'<span class="postcode">\g<0></span>', lines))

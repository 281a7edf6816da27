"""Filters and tags that every template has without loading them."""

from decimal import Decimal
from urllib.parse import urlencode

from django import template
from django.urls import reverse
from django.utils.html import format_html

from portal.models import Role, User
from tariffs import labels
from tariffs.clock import clock_time
from tariffs.method.periods import year_label
from tariffs.method.rounding import round_to
from tariffs.models import ValueSet

register = template.Library()
register.filter(year_label)
register.filter(clock_time)
register.filter(labels.about)


@register.filter
def working_figure(value: Decimal) -> str:
    """A step's figure to about seven digits, which is enough to follow the arithmetic."""
    places = min(max(6 - value.adjusted(), 0), 8)
    return f"{round_to(value, places).normalize():,f}"


@register.filter
def is_estimate(figure: labels.Figure) -> bool:
    return labels.is_estimate(figure)


@register.filter
def estimate_suffix(figure: labels.Figure) -> str:
    return labels.suffix(figure)


@register.filter
def estimate_tag(figure: labels.Figure) -> str:
    if not labels.is_estimate(figure):
        return ""
    return format_html(' <span class="tag tag--yellow">{}</span>', labels.LABEL)


@register.simple_tag
def estimate_notice(figure: labels.Figure) -> str:
    if not labels.is_estimate(figure):
        return ""
    return format_html(
        '<p class="notice notice--warning estimate-notice"><strong>{}.</strong> {}</p>',
        labels.LABEL.capitalize(),
        labels.NOTICE,
    )


@register.simple_tag(takes_context=True)
def trace_link(context: template.Context, value_set: ValueSet | None, tariff: str) -> str:
    """A link to the page that follows the tariff's rates back, for staff who may open it."""
    user = getattr(context.get("request"), "user", None)
    areas = user.areas_for(*Role) if isinstance(user, User) else ()
    if not (value_set and value_set.version and value_set.area in areas):
        return ""
    return format_html(
        '<a href="{}?{}">Follow these rates back to their inputs'
        '<span class="visually-hidden">: {}</span></a>',
        reverse("admin:tariffs_valueset_trace", args=[value_set.pk]),
        urlencode({"tariff": tariff}),
        tariff,
    )

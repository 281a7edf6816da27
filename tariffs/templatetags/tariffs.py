"""Filters and tags that every template has without loading them."""

from django import template
from django.utils.html import format_html

from tariffs import labels
from tariffs.clock import clock_time
from tariffs.method.periods import year_label

register = template.Library()
register.filter(year_label)
register.filter(clock_time)
register.filter(labels.about)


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

"""Filters that every template has without loading them."""

from django import template

from tariffs.clock import clock_time
from tariffs.method.periods import year_label

register = template.Library()
register.filter(year_label)
register.filter(clock_time)

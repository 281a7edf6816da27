"""Filters that every template has without loading them."""

from django import template

from tariffs.method.periods import year_label

register = template.Library()
register.filter(year_label)

"""Every route in the URL map: who may open it, and with which of the world's records.

Each module's `PAGES` says what should be so. tests/security/ checks that it is, and that none is
left out. A module whose pages need more records adds them to the world in `add_records(world)`.
"""

from dataclasses import replace
from importlib import import_module
from operator import attrgetter
from pkgutil import iter_modules

from django.urls import URLResolver, get_resolver, reverse

from tests import build

MODULES = [import_module(f"{__name__}.{each.name}") for each in iter_modules(__path__)]
PAGES = [page for module in MODULES for page in getattr(module, "PAGES", [])]


def routes_in(patterns=None, namespace=""):
    """Each route's full name, and its pattern."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            inner = f"{pattern.namespace}:" if pattern.namespace else ""
            yield from routes_in(pattern.url_patterns, namespace + inner)
        else:
            yield namespace + (pattern.name or str(pattern.pattern)), pattern


def pages_of(world):
    """Every page, with its `url` filled in."""
    for module in MODULES:
        if hasattr(module, "add_records"):
            module.add_records(world)
    build.work()

    def filled(arg):
        if callable(arg):
            return arg(world)
        return attrgetter(f"{arg[1:]}.pk")(world) if str(arg).startswith(".") else arg

    return [
        replace(page, url=reverse(page.route, args=[*map(filled, page.args)]) + page.query)
        for page in PAGES
    ]

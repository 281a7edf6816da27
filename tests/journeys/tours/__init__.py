"""Walks through pages and states that the URL map alone does not reach.

Each module's `TOURS` are functions of a gallery, to which they add pages, and of the world.
"""

from importlib import import_module
from pkgutil import iter_modules

# The URL map comes first, as the other tours change the world.
NAMES = sorted((each.name for each in iter_modules(__path__)), key="every_route".__ne__)
TOURS = [tour for name in NAMES for tour in import_module(f"{__name__}.{name}").TOURS]

"""Keeping a slow result until a table that it was read from changes, so that it is never stale."""

import re
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from functools import wraps
from threading import Lock
from typing import Any, NamedTuple, ParamSpec, TypeVar

from django.db import connection
from django.db.models import Model, QuerySet
from django.utils import timezone

from portal.models.table_versions import table_versions

P = ParamSpec("P")
R = TypeVar("R")

TABLE = re.compile(r'\b(?:FROM|JOIN) "?(\w+)\b(?!"\.)')


class _Entry(NamedTuple):
    value: Any
    versions: Mapping[str, int]


def cache_until_changed(maxsize: int) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Keep a function's results, in this process, until the day or any table that it read changes.

    The function takes plain values, and loads all else for itself. It returns finished data that
    nobody alters. On SQLite, and inside a transaction, it is simply called.
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        lock = Lock()

        @wraps(function)
        def cached(*args: P.args, **kwargs: P.kwargs) -> R:
            if any(isinstance(each, Model | QuerySet) for each in (*args, *kwargs.values())):
                raise TypeError("Pass ids. A loaded row may be older than its table's version.")
            if connection.vendor != "postgresql" or connection.in_atomic_block:
                return function(*args, **kwargs)
            key = timezone.localdate(), args, *kwargs.items()
            # Versions come first, so that a change made meanwhile spoils the new entry.
            versions, entry = table_versions(), entries.get(key)
            if entry is None or not entry.versions.items() <= versions.items():
                value, tables = _noting_tables(lambda: function(*args, **kwargs))
                if not tables <= versions.keys():
                    return value
                entry = _Entry(value, {table: versions[table] for table in tables})
            with lock:
                entries[key] = entry
                entries.move_to_end(key)
                if len(entries) > maxsize:
                    entries.popitem(last=False)
            kept: R = entry.value
            return kept

        return cached

    return decorate


def _noting_tables(work: Callable[[], R]) -> tuple[R, set[str]]:
    """Return the result of `work`, and the tables that it read."""
    tables: set[str] = set()

    def note(execute: Callable[..., Any], sql: str, *args: Any) -> Any:
        tables.update(TABLE.findall(sql))
        return execute(sql, *args)

    with connection.execute_wrapper(note):
        return work(), tables

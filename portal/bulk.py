"""Inserting and finding very many rows quickly."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from django.db import connection, models

VALUES_AT_ONCE = 2000
# Naming a value in a query costs about as much as reading this many rows.
ROWS_A_VALUE = 3

Item = TypeVar("Item")
Rows = TypeVar("Rows", bound="models.QuerySet[Any, Any]")


def batched(items: Iterable[Item], size: int = VALUES_AT_ONCE) -> Iterator[list[Item]]:
    """Yield lists of up to `size` items, as Python 3.12's `itertools.batched` does tuples."""
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


def insert_rows(
    model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """Insert rows of text, numbers and dates, several times faster than `bulk_create` can.

    No model is built, so `columns` must name every column that has no default in the database.
    """
    quote = connection.ops.quote_name
    table = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {table} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            places = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {table} VALUES ({places})", list(rows))


def batches_with(rows: Rows, column: str, values: Collection[str]) -> Iterator[Rows]:
    """Yield queries that between them select the rows with these values, and perhaps others."""
    if len(values) > VALUES_AT_ONCE and rows.count() <= ROWS_A_VALUE * len(values):
        yield rows
        return
    for batch in batched(sorted(values)):
        yield rows.filter(**{f"{column}__in": batch})

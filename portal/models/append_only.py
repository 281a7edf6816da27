"""Records that are added to and never altered: money, decisions and what they rest on."""

from typing import Any, NoReturn, TypeVar

from django.apps import apps
from django.db import connections, models

M = TypeVar("M", bound=models.Model)


class RecordIsFinal(TypeError):
    """Code tried to change or delete an append-only record."""


class AppendOnlyQuerySet(models.QuerySet[M]):
    def update(self, **kwargs: Any) -> NoReturn:
        raise RecordIsFinal(self.model)

    def delete(self) -> NoReturn:
        raise RecordIsFinal(self.model)


class AppendOnly(models.Model):
    """A row that refuses to be changed or deleted. Its manager is an `AppendOnlyQuerySet`."""

    class Meta:
        abstract = True

    def save(self, **kwargs: Any) -> None:
        if not self._state.adding:
            raise RecordIsFinal(self)
        super().save(**kwargs | {"force_insert": True})

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise RecordIsFinal(self)


def install_triggers(*, using: str, **kwargs: Any) -> None:
    """Give each append-only table a PostgreSQL trigger that refuses updates and deletions."""
    connection = connections[using]
    if connection.vendor != "postgresql":
        return
    tables = {model._meta.db_table for model in apps.get_models() if issubclass(model, AppendOnly)}
    with connection.cursor() as cursor:
        cursor.execute(
            "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ "
            "BEGIN RAISE restrict_violation USING MESSAGE = TG_TABLE_NAME || ' is append-only'; "
            "END $$"
        )
        for table in tables.intersection(connection.introspection.table_names()):
            cursor.execute(
                "CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE "
                f"ON {connection.ops.quote_name(table)} "
                "FOR EACH ROW EXECUTE FUNCTION refuse_change()"
            )

"""Records that are added to and never altered: money, decisions and what they rest on."""

from typing import Any, ClassVar, NoReturn, TypeVar

from django.apps import apps
from django.db import connections, models, transaction

M = TypeVar("M", bound=models.Model)

# A trigger's arguments are the columns that `AppendOnlyQuerySet.erase` may change.
REFUSE_CHANGE = """
CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'UPDATE' AND current_setting('portal.erasing', true) = 'on'
        AND to_jsonb(NEW) - TG_ARGV = to_jsonb(OLD) - TG_ARGV
    THEN
        RETURN NEW;
    END IF;
    RAISE restrict_violation USING MESSAGE = TG_TABLE_NAME || ' is append-only';
END $$
"""


class RecordIsFinal(TypeError):
    """Code tried to change or delete an append-only record."""


class AppendOnlyQuerySet(models.QuerySet[M]):
    def update(self, **kwargs: Any) -> NoReturn:
        raise RecordIsFinal(self.model)

    def delete(self) -> NoReturn:
        raise RecordIsFinal(self.model)

    def erase(self, **replacements: Any) -> int:
        """Overwrite personal data in the model's `erasable_fields`, and count the rows."""
        if not set(replacements) <= set(getattr(self.model, "erasable_fields", ())):
            raise RecordIsFinal(self.model)
        with transaction.atomic(self.db):
            self._allow_erasing("on")
            count = super().update(**replacements)
            self._allow_erasing("off")
        return count

    def _allow_erasing(self, state: str) -> None:
        if connections[self.db].vendor == "postgresql":
            with connections[self.db].cursor() as cursor:
                cursor.execute("SELECT set_config('portal.erasing', %s, true)", [state])


class AppendOnly(models.Model):
    """A row that refuses to be changed or deleted. Its manager is an `AppendOnlyQuerySet`."""

    erasable_fields: ClassVar[tuple[str, ...]] = ()  # Columns that may hold personal data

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
    tables = connection.introspection.table_names()
    with connection.cursor() as cursor:
        cursor.execute(REFUSE_CHANGE)
        for model in apps.get_models():
            if issubclass(model, AppendOnly) and model._meta.db_table in tables:
                erasable = ", ".join(f"'{name}'" for name in model.erasable_fields)
                cursor.execute(
                    "CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE "
                    f"ON {connection.ops.quote_name(model._meta.db_table)} "
                    f"FOR EACH ROW EXECUTE FUNCTION refuse_change({erasable})"
                )

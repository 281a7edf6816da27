"""A version for each table, which PostgreSQL changes in the same commit as the table itself."""

import secrets
from typing import Any

from django.apps import apps
from django.db import connection, connections, models

# Every request or job writes to these, and no figure rests on them.
UNVERSIONED = {"django_session", "portal_cacheentry", "portal_job", "portal_tableversion"}

# A writer takes a row that nobody else holds, or adds one, so that writers never wait for each
# other. Once a transaction is enough, as others see all of it or none.
CHANGE_VERSION = """
CREATE OR REPLACE FUNCTION change_version() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    done text := 'portal.changed_' || TG_RELID;
    fresh bigint;
BEGIN
    IF current_setting(done, true) IS DISTINCT FROM 'yes' THEN
        fresh := random() * 2 ^ 62;
        UPDATE portal_tableversion SET token = fresh WHERE id = (
            SELECT id FROM portal_tableversion WHERE table_name = TG_TABLE_NAME
            LIMIT 1 FOR UPDATE SKIP LOCKED
        );
        IF NOT FOUND THEN
            INSERT INTO portal_tableversion (table_name, token) VALUES (TG_TABLE_NAME, fresh);
        END IF;
        PERFORM set_config(done, 'yes', true);
    END IF;
    RETURN NULL;
END $$
"""
WITHOUT_TRIGGER = """
SELECT name FROM unnest(%s::text[]) AS name
WHERE NOT EXISTS (
    SELECT FROM pg_trigger WHERE tgrelid = to_regclass(name) AND tgname = 'change_version'
)
"""


class TableVersion(models.Model):
    """Part of a table's version. Tokens are random, so that a restored copy repeats no version."""

    table_name = models.CharField(max_length=63)
    token = models.BigIntegerField()

    def __str__(self) -> str:
        return self.table_name


def table_versions() -> dict[str, int]:
    """Return the version of each table that has one."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT table_name, bit_xor(token) FROM portal_tableversion GROUP BY 1")
        return dict(cursor.fetchall())


def install_version_triggers(*, using: str, **kwargs: Any) -> None:
    """Give each table that lacks them its trigger and a first version."""
    database = connections[using]
    if database.vendor != "postgresql":
        return
    existing = set(database.introspection.table_names())
    if TableVersion._meta.db_table not in existing:
        return
    ours = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    tables = sorted(ours & existing - UNVERSIONED)
    with database.cursor() as cursor:
        cursor.execute(CHANGE_VERSION)
        cursor.execute(WITHOUT_TRIGGER, [tables])
        for (table,) in cursor.fetchall():
            cursor.execute(
                "CREATE TRIGGER change_version BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE "
                f"ON {database.ops.quote_name(table)} EXECUTE FUNCTION change_version()"
            )
    versions = TableVersion.objects.using(using)
    new = set(tables).difference(versions.values_list("table_name", flat=True))
    versions.bulk_create(TableVersion(table_name=name, token=secrets.randbits(62)) for name in new)

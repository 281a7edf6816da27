"""The database refuses two paid spans that share an MPAN-day.

SQLite drops a table's triggers when a migration rebuilds it, so a later change to `PaidSpan` must
create them again.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

# Each MPAN has its own stretch of one number line, so a plain range needs no extension.
POSTGRESQL = """
ALTER TABLE claims_paidspan ADD CONSTRAINT no_day_paid_twice EXCLUDE USING gist (int8range(
    mpan::bigint * 100000 + (first_day - DATE '2000-01-01'),
    mpan::bigint * 100000 + (last_day - DATE '2000-01-01'),
    '[]'
) WITH &&)
"""
SQLITE = """
CREATE TRIGGER no_day_paid_twice_on_{event} BEFORE {event} ON claims_paidspan
WHEN EXISTS (
    SELECT 1 FROM claims_paidspan
    WHERE mpan = NEW.mpan AND first_day <= NEW.last_day AND NEW.first_day <= last_day
    AND id IS NOT NEW.id
)
BEGIN SELECT RAISE(ABORT, 'no_day_paid_twice'); END
"""


def add_guard(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor == "postgresql":
        editor.execute(POSTGRESQL)
    else:
        for event in ("insert", "update"):
            editor.execute(SQLITE.format(event=event))


def remove_guard(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor == "postgresql":
        editor.execute("ALTER TABLE claims_paidspan DROP CONSTRAINT no_day_paid_twice")
    else:
        for event in ("insert", "update"):
            editor.execute(f"DROP TRIGGER no_day_paid_twice_on_{event}")


class Migration(migrations.Migration):
    dependencies = [("claims", "0001_initial")]
    operations = [migrations.RunPython(add_guard, remove_guard)]

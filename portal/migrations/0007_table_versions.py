from typing import Any

from django.db import migrations, models


def drop_triggers(apps: Any, editor: Any) -> None:
    if editor.connection.vendor == "postgresql":
        editor.execute("DROP FUNCTION IF EXISTS change_version CASCADE")


class Migration(migrations.Migration):
    dependencies = [
        ("portal", "0006_index_events_by_action"),
    ]

    operations = [
        migrations.CreateModel(
            name="TableVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("table_name", models.CharField(max_length=63)),
                ("token", models.BigIntegerField()),
            ],
        ),
        # `install_version_triggers` adds them when the migrations end.
        migrations.RunPython(migrations.RunPython.noop, drop_triggers),
    ]

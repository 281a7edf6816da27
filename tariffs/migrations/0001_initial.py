import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import portal.areas


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("portal", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ValueSet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("area", models.PositiveSmallIntegerField(choices=portal.areas.area_choices)),
                ("year", models.PositiveSmallIntegerField()),
                ("version", models.PositiveSmallIntegerField(null=True)),
                ("source", models.TextField()),
                (
                    "notes",
                    models.JSONField(default=list, help_text="What to check before publishing."),
                ),
                (
                    "is_illustrative",
                    models.BooleanField(default=False, verbose_name="illustrative"),
                ),
                ("data", models.TextField(help_text="`YearValues` as JSON.")),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("published_at", models.DateTimeField(null=True)),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("files", models.ManyToManyField(related_name="+", to="portal.storedfile")),
                (
                    "published_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.storedfile",
                    ),
                ),
            ],
            options={
                "verbose_name": "charging year's values",
                "verbose_name_plural": "charging years' values",
                "constraints": [
                    models.UniqueConstraint(
                        models.F("area"),
                        models.F("year"),
                        models.F("version"),
                        name="one_value_set_a_version",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("published_at__isnull", True), ("version__isnull", True)),
                            models.Q(("published_at__isnull", False), ("version__isnull", False)),
                            _connector="OR",
                        ),
                        name="only_published_values_have_a_version",
                    ),
                ],
            },
        ),
    ]

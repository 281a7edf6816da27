import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("networks", "0001_initial"),
        ("portal", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="UsageFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        help_text="Its own, where `file` is an archive.", max_length=200
                    ),
                ),
                ("layout", models.CharField(max_length=60)),
                ("area", models.PositiveSmallIntegerField()),
                ("from_dno", models.BooleanField()),
                (
                    "created_at",
                    models.DateTimeField(help_text="The creation time in its header.", null=True),
                ),
                ("added_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("withdrawn_at", models.DateTimeField(null=True)),
                (
                    "added_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.storedfile",
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="usage_files",
                        to="networks.network",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BilledAmount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("mpan", models.CharField(db_index=True, max_length=13)),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("red_kwh", models.DecimalField(decimal_places=3, max_digits=15)),
                ("amber_kwh", models.DecimalField(decimal_places=3, max_digits=15)),
                ("green_kwh", models.DecimalField(decimal_places=3, max_digits=15)),
                ("pounds", models.DecimalField(decimal_places=2, max_digits=12)),
                (
                    "usage_file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bills",
                        to="metering.usagefile",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ReadingBlock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("mpan", models.CharField(max_length=13)),
                ("year", models.PositiveSmallIntegerField()),
                (
                    "quantity",
                    models.CharField(
                        choices=[("AI", "AI"), ("AE", "AE"), ("RI", "RI"), ("RE", "RE")],
                        max_length=2,
                    ),
                ),
                ("first_slot", models.PositiveIntegerField()),
                ("wh", models.BinaryField(help_text="Little-endian 32-bit integers; -1 is a gap.")),
                ("estimated", models.BinaryField(help_text="A bit for each half hour.")),
                (
                    "usage_file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="blocks",
                        to="metering.usagefile",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["mpan", "year"], name="metering_re_mpan_58a0f8_idx")
                ],
            },
        ),
    ]

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import portal.areas


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("networks", "0001_initial"),
        ("portal", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Schedule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("area", models.PositiveSmallIntegerField(choices=portal.areas.area_choices)),
                ("year", models.PositiveSmallIntegerField()),
                ("is_illustrative", models.BooleanField(default=False)),
                ("data", models.TextField(help_text="`Annexes` as JSON.")),
                ("added_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.storedfile",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StorageFacility",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=160)),
                (
                    "registration",
                    models.CharField(
                        choices=[
                            ("MPAS", "MPAS, with MPANs"),
                            ("CMRS", "CMRS, with metering system IDs"),
                        ],
                        max_length=4,
                    ),
                ),
                ("import_id", models.CharField(max_length=13, verbose_name="import MPAN or MSID")),
                ("export_id", models.CharField(max_length=13, verbose_name="export MPAN or MSID")),
                ("has_ct_metering", models.BooleanField(verbose_name="CT metering")),
                ("measures_only_storage", models.BooleanField()),
                ("certified_by", models.CharField(blank=True, max_length=160)),
                (
                    "certificate",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.storedfile",
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="storage_facilities",
                        to="networks.network",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "storage facilities",
                "ordering": ["name", "id"],
                "constraints": [
                    models.UniqueConstraint(
                        models.F("network"), models.F("import_id"), name="one_facility_an_import"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("has_ct_metering", True), ("measures_only_storage", True)
                        ),
                        name="facilities_meet_the_definition",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Worksheet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("page", models.CharField(max_length=30)),
                ("area", models.PositiveSmallIntegerField(choices=portal.areas.area_choices)),
                ("year", models.PositiveSmallIntegerField()),
                ("answers", models.JSONField()),
                (
                    "network",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="networks.network",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("page"),
                        models.F("area"),
                        models.F("year"),
                        models.F("network"),
                        name="one_worksheet",
                    ),
                    models.UniqueConstraint(
                        models.F("page"),
                        models.F("area"),
                        models.F("year"),
                        condition=models.Q(("network", None)),
                        name="one_area_worksheet",
                    ),
                ],
            },
        ),
    ]

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import portal.areas


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("operators", "0001_initial"),
        ("portal", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Network",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=160)),
                ("address", models.TextField(max_length=400)),
                ("postcode", models.CharField(max_length=8)),
                (
                    "area",
                    models.PositiveSmallIntegerField(
                        choices=portal.areas.area_choices,
                        db_index=True,
                        verbose_name="licence area",
                    ),
                ),
                (
                    "nation",
                    models.CharField(
                        choices=[
                            ("England", "England"),
                            ("Scotland", "Scotland"),
                            ("Wales", "Wales"),
                        ],
                        max_length=8,
                    ),
                ),
                (
                    "boundary",
                    models.CharField(
                        choices=[
                            ("LV", "Low voltage (LV) network"),
                            ("LVS", "Low voltage (LV) substation"),
                            ("HV", "High voltage (HV) network"),
                            ("EHV", "Extra high voltage (EHV)"),
                        ],
                        max_length=3,
                    ),
                ),
                (
                    "arrangement",
                    models.CharField(
                        choices=[
                            ("fully_settled", "Fully Settled"),
                            ("difference", "Difference Metering"),
                            ("shared", "Shared Metering"),
                        ],
                        max_length=13,
                        verbose_name="metering arrangement",
                    ),
                ),
                ("fully_settled_from", models.DateField(blank=True, null=True)),
                ("last_day", models.DateField(blank=True, null=True)),
                (
                    "ending",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("not_fully_settled", "It stopped being Fully Settled"),
                            ("closed", "It closed"),
                            ("transferred", "It passed to another operator"),
                        ],
                        max_length=17,
                    ),
                ),
                ("added_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("removed_at", models.DateTimeField(editable=False, null=True)),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="networks",
                        to="operators.operator",
                    ),
                ),
                (
                    "predecessor",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successor",
                        to="networks.network",
                    ),
                ),
            ],
            options={
                "ordering": ["name", "id"],
            },
        ),
        migrations.CreateModel(
            name="ListedSupply",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(blank=True, null=True)),
                ("last_day", models.DateField(blank=True, null=True)),
                ("mpan", models.CharField(db_index=True, max_length=13, verbose_name="MPAN")),
                ("tariff", models.CharField(blank=True, max_length=50)),
                ("llfc", models.CharField(blank=True, max_length=3, verbose_name="LLFC")),
                (
                    "capacity_kva",
                    models.DecimalField(blank=True, decimal_places=3, max_digits=12, null=True),
                ),
                ("site", models.CharField(blank=True, max_length=100)),
                ("is_storage", models.BooleanField(default=False)),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="supplies",
                        to="networks.network",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="LdnoElection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(blank=True, null=True)),
                ("last_day", models.DateField(blank=True, null=True)),
                ("notified_date", models.DateField()),
                ("conditions", models.JSONField(default=list)),
                ("boundary_category", models.CharField(blank=True, max_length=4)),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ldno_elections",
                        to="networks.network",
                    ),
                ),
            ],
            options={
                "verbose_name": "LDNO election",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Evidence",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("diagram", "Single-line diagram"),
                            ("connection_agreement", "Connection agreement"),
                            ("no_boundary_meter", "Proof that there is no boundary meter"),
                            ("other", "Other"),
                        ],
                        max_length=20,
                    ),
                ),
                ("added_at", models.DateTimeField(default=django.utils.timezone.now)),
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
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="evidence",
                        to="networks.network",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "evidence",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="RegisteredSupply",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(blank=True, null=True)),
                ("last_day", models.DateField(blank=True, null=True)),
                ("mpan", models.CharField(db_index=True, max_length=13, verbose_name="MPAN")),
                ("tariff", models.CharField(blank=True, max_length=50)),
                ("llfc", models.CharField(blank=True, max_length=3, verbose_name="LLFC")),
                (
                    "capacity_kva",
                    models.DecimalField(blank=True, decimal_places=3, max_digits=12, null=True),
                ),
                ("site", models.CharField(blank=True, max_length=100)),
                ("is_storage", models.BooleanField(default=False)),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("first_day__lte", models.F("last_day"))),
                        name="registeredsupply_days_in_order",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="network",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("arrangement", "fully_settled"), ("fully_settled_from", None), _negated=True
                ),
                name="fully_settled_networks_have_a_date",
            ),
        ),
        migrations.AddConstraint(
            model_name="listedsupply",
            constraint=models.CheckConstraint(
                condition=models.Q(("first_day__lte", models.F("last_day"))),
                name="listedsupply_days_in_order",
            ),
        ),
        migrations.AddConstraint(
            model_name="ldnoelection",
            constraint=models.CheckConstraint(
                condition=models.Q(("first_day__lte", models.F("last_day"))),
                name="ldnoelection_days_in_order",
            ),
        ),
    ]

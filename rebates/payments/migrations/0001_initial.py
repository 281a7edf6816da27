import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import portal.areas
import portal.encryption


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("claims", "0001_initial"),
        ("networks", "0001_initial"),
        ("operators", "0001_initial"),
        ("portal", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="PaymentRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("prepared", "Awaiting authorisation"),
                            ("authorised", "Authorised"),
                            ("sent", "Sent to the bank"),
                            ("paid", "Paid"),
                            ("cancelled", "Cancelled"),
                            ("rejected", "Rejected by the bank"),
                        ],
                        default="prepared",
                        max_length=10,
                    ),
                ),
                ("processing_date", models.DateField()),
                (
                    "vat_percent",
                    models.DecimalField(decimal_places=2, max_digits=5, verbose_name="VAT rate"),
                ),
                ("is_illustrative", models.BooleanField()),
                ("prepared_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("authorised_at", models.DateTimeField(null=True)),
                (
                    "bacs_taken",
                    models.BooleanField(
                        default=False, help_text="Someone downloaded the Bacs file."
                    ),
                ),
                (
                    "authorised_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "prepared_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="LedgerEntry",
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
                        choices=[("rebate", "Rebate"), ("adjustment", "Adjustment")], max_length=10
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=12)),
                ("area", models.PositiveSmallIntegerField(choices=portal.areas.area_choices)),
                ("boundary", models.CharField(max_length=3)),
                ("year", models.PositiveSmallIntegerField(db_index=True)),
                ("is_illustrative", models.BooleanField()),
                ("posted_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ledger",
                        to="networks.network",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ledger",
                        to="operators.operator",
                    ),
                ),
                (
                    "statement",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entry",
                        to="claims.statement",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "ledger entries",
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("net", models.DecimalField(decimal_places=2, max_digits=12)),
                ("vat", models.DecimalField(decimal_places=2, max_digits=12, verbose_name="VAT")),
                ("is_illustrative", models.BooleanField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("planned", "Not yet sent"),
                            ("sent", "On its way"),
                            ("paid", "Paid"),
                            ("returned", "Returned"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="planned",
                        max_length=10,
                    ),
                ),
                (
                    "paid_date",
                    models.DateField(help_text="Kept if the payment is later returned.", null=True),
                ),
                ("returned_date", models.DateField(null=True)),
                ("return_reason", models.CharField(blank=True, max_length=200)),
                (
                    "advised_at",
                    models.DateTimeField(help_text="When we emailed the operator.", null=True),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="operators.bankaccount",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="operators.operator",
                    ),
                ),
                (
                    "remittance",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.storedfile",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="payments.paymentrun",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="RunArea",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("area", models.PositiveSmallIntegerField(choices=portal.areas.area_choices)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="run_areas",
                        to="payments.paymentrun",
                    ),
                ),
            ],
            options={
                "ordering": ["area"],
            },
        ),
        migrations.CreateModel(
            name="PaymentLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_live", models.BooleanField(default=True)),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="payments.ledgerentry",
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="payments.payment",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.UniqueConstraint(
                        models.F("entry"),
                        condition=models.Q(("is_live", True)),
                        name="no_entry_paid_twice",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="RunFiles",
            fields=[
                (
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="files",
                        serialize=False,
                        to="payments.paymentrun",
                    ),
                ),
                ("bacs", portal.encryption.EncryptedTextField()),
                ("bacs_sha256", models.CharField(max_length=64)),
                (
                    "csv",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.storedfile",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="paymentrun",
            constraint=models.CheckConstraint(
                condition=models.Q(("authorised_by", models.F("prepared_by")), _negated=True),
                name="two_people_to_a_run",
            ),
        ),
        migrations.AddConstraint(
            model_name="paymentrun",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("status__in", ["prepared", "cancelled"]),
                    ("authorised_by__isnull", False),
                    _connector="OR",
                ),
                name="only_authorised_runs_go_on",
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(
                models.F("run"), models.F("operator"), name="one_payment_an_operator_a_run"
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.CheckConstraint(
                condition=models.Q(("net__gt", 0), ("vat__gte", 0)), name="payments_are_credits"
            ),
        ),
        migrations.AddConstraint(
            model_name="runarea",
            constraint=models.UniqueConstraint(
                models.F("run"), models.F("area"), name="one_row_a_run_area"
            ),
        ),
    ]

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("networks", "0001_initial"),
        ("portal", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Calculation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                ("through_date", models.DateField(null=True)),
                ("is_illustrative", models.BooleanField()),
                ("waiting_reason", models.CharField(blank=True, max_length=200)),
                ("total", models.DecimalField(decimal_places=2, max_digits=12)),
                ("calculated_mpans", models.PositiveIntegerField()),
                ("held_mpans", models.PositiveIntegerField()),
                (
                    "fingerprint",
                    models.CharField(help_text="The SHA-256 of its inputs.", max_length=64),
                ),
                ("calculated_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "value_set",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.valueset",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Statement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                ("revision", models.PositiveSmallIntegerField()),
                ("number", models.CharField(max_length=40, unique=True)),
                (
                    "causes",
                    models.JSONField(
                        default=list, help_text="Why it differs from the previous one."
                    ),
                ),
                (
                    "parties",
                    models.JSONField(help_text="Names and addresses as they were at approval."),
                ),
                ("approved_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "approved_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["claim_id", "year", "revision"],
            },
        ),
        migrations.CreateModel(
            name="CalculationDetail",
            fields=[
                (
                    "calculation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="detail",
                        serialize=False,
                        to="claims.calculation",
                    ),
                ),
                ("window", models.TextField()),
                ("inputs", models.TextField()),
                ("working", models.TextField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Claim",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reference", models.CharField(blank=True, db_index=True, max_length=20)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("submitted", "In review"),
                            ("queried", "More information needed"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        db_index=True,
                        default="draft",
                        max_length=10,
                    ),
                ),
                ("status_changed_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "request_date",
                    models.DateField(
                        help_text="The day on which it was first submitted.", null=True
                    ),
                ),
                ("declarations", models.JSONField(default=list)),
                (
                    "declared_date",
                    models.DateField(
                        help_text="Years that had not ended by this day must each be confirmed.",
                        null=True,
                    ),
                ),
                (
                    "frequency",
                    models.PositiveSmallIntegerField(
                        choices=[(12, "Yearly"), (3, "Quarterly"), (1, "Monthly")], default=12
                    ),
                ),
                ("inputs_version", models.PositiveIntegerField(default=0)),
                ("calculated_version", models.PositiveIntegerField(default=0)),
                (
                    "calculated_date",
                    models.DateField(help_text="When all its years were last checked.", null=True),
                ),
                (
                    "assigned_to",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="claims",
                        to="networks.network",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="calculation",
            name="claim",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="calculations",
                to="claims.claim",
            ),
        ),
        migrations.CreateModel(
            name="Message",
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
                            ("note", "Message"),
                            ("query", "Request for more information"),
                            ("answer", "Answer"),
                            ("rejection", "Reason for rejection"),
                        ],
                        default="note",
                        max_length=10,
                    ),
                ),
                ("text", models.TextField(max_length=5000)),
                ("sent_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "attachment",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.storedfile",
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "claim",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="messages",
                        to="claims.claim",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="PaidSpan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                ("mpan", models.CharField(db_index=True, max_length=13)),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                (
                    "claim",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="paid_spans",
                        to="claims.claim",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StatementDocuments",
            fields=[
                (
                    "statement",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="documents",
                        serialize=False,
                        to="claims.statement",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="statement",
            name="calculation",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="statement",
                to="claims.calculation",
            ),
        ),
        migrations.AddField(
            model_name="statement",
            name="claim",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="statements",
                to="claims.claim",
            ),
        ),
        migrations.AddField(
            model_name="statement",
            name="previous",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="replacement",
                to="claims.statement",
            ),
        ),
        migrations.CreateModel(
            name="ClaimYear",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                ("needs_confirmation", models.BooleanField(default=False)),
                (
                    "asked_date",
                    models.DateField(help_text="When we last asked for confirmation.", null=True),
                ),
                ("times_asked", models.PositiveSmallIntegerField(default=0)),
                ("confirmed_at", models.DateTimeField(null=True)),
                (
                    "claim",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="years",
                        to="claims.claim",
                    ),
                ),
                (
                    "confirmed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "current",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="claims.calculation",
                    ),
                ),
                (
                    "statement",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="claims.statement",
                    ),
                ),
            ],
            options={
                "ordering": ["claim_id", "year"],
            },
        ),
        migrations.AddConstraint(
            model_name="claim",
            constraint=models.UniqueConstraint(
                models.F("network"),
                condition=models.Q(("status__in", ["rejected", "withdrawn"]), _negated=True),
                name="one_live_claim_a_network",
            ),
        ),
        migrations.AddConstraint(
            model_name="claim",
            constraint=models.UniqueConstraint(
                models.F("reference"),
                condition=models.Q(("reference", ""), _negated=True),
                name="one_reference",
            ),
        ),
        migrations.AddField(
            model_name="statementdocuments",
            name="pdf",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="portal.storedfile",
            ),
        ),
        migrations.AddField(
            model_name="statementdocuments",
            name="spreadsheet",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="portal.storedfile",
            ),
        ),
        migrations.AddConstraint(
            model_name="statement",
            constraint=models.UniqueConstraint(
                models.F("claim"), models.F("year"), models.F("revision"), name="one_revision"
            ),
        ),
        migrations.AddConstraint(
            model_name="claimyear",
            constraint=models.UniqueConstraint(
                models.F("claim"), models.F("year"), name="one_row_a_claim_year"
            ),
        ),
    ]

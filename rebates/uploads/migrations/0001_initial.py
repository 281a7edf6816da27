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
            name="Upload",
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
                            ("list", "MPAN list"),
                            ("extract", "Registration extract"),
                            ("usage", "Half-hourly readings"),
                            ("billing", "Billing extract"),
                        ],
                        max_length=7,
                    ),
                ),
                ("from_dno", models.BooleanField()),
                (
                    "area_bits",
                    models.PositiveIntegerField(help_text="A bit for each area that it may cover."),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("reading", "Being read"),
                            ("asking", "Needs answers"),
                            ("ready", "Not saved yet"),
                            ("saving", "Being saved"),
                            ("saved", "Saved"),
                            ("refused", "Has problems"),
                            ("discarded", "Discarded"),
                        ],
                        default="reading",
                        max_length=9,
                    ),
                ),
                (
                    "step",
                    models.PositiveIntegerField(
                        default=0, help_text="Counts changes, to spot stale work."
                    ),
                ),
                ("is_large", models.BooleanField(help_text="Whether the worker reads it.")),
                ("percent_read", models.PositiveSmallIntegerField(default=0)),
                ("answers", models.JSONField(default=dict)),
                ("report_data", models.JSONField(default=dict, help_text="The latest `Report`.")),
                (
                    "keeps_others",
                    models.BooleanField(default=False, help_text="Adds to the list, not replaces."),
                ),
                ("uploaded_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "confirmed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("files", models.ManyToManyField(related_name="+", to="portal.storedfile")),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="portal.job",
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uploads",
                        to="networks.network",
                    ),
                ),
                (
                    "uploaded_by",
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
    ]

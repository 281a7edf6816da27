import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Estimate",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("tariffs.valueset",),
        ),
        migrations.AddField(
            model_name="valueset",
            name="inputs_csv",
            field=models.TextField(default="", help_text="The CDCM inputs that gave these values."),
        ),
        migrations.AddField(
            model_name="valueset",
            name="input_notes",
            field=models.JSONField(
                default=list, help_text="Where they differed from the schedule."
            ),
        ),
        migrations.AddField(
            model_name="valueset",
            name="request_reason",
            field=models.TextField(default="", help_text="Why they should be published."),
        ),
        migrations.AddField(
            model_name="valueset",
            name="requested_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="valueset",
            name="residual_is_difference",
            field=models.BooleanField(
                default=False,
                help_text="The residual is the published rates less the model's levels.",
            ),
        ),
        migrations.AlterField(
            model_name="valueset",
            name="is_illustrative",
            field=models.BooleanField(default=False, verbose_name="estimate"),
        ),
    ]

from django.db import migrations, models

import portal.models.chains


class Migration(migrations.Migration):
    dependencies = [
        ("portal", "0003_access_from_the_log"),
    ]

    operations = [
        migrations.CreateModel(
            name="LogChain",
            fields=[
                ("number", models.PositiveSmallIntegerField(primary_key=True, serialize=False)),
                ("length", models.PositiveBigIntegerField()),
                ("head", portal.models.chains.HeadField()),
            ],
        ),
        migrations.AddField(
            model_name="event",
            name="chain",
            field=models.PositiveSmallIntegerField(db_default=0, default=0, editable=False),
        ),
        migrations.AddField(
            model_name="event",
            name="digest",
            field=models.CharField(db_default="", default="", editable=False, max_length=64),
        ),
        migrations.AddField(
            model_name="event",
            name="position",
            field=models.PositiveBigIntegerField(db_default=0, default=0, editable=False),
        ),
        migrations.AddField(
            model_name="storedfile",
            name="erased_at",
            field=models.DateTimeField(help_text="When its content was deleted.", null=True),
        ),
    ]

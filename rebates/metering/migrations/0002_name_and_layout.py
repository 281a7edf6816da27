from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("metering", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="usagefile",
            name="name",
            field=models.CharField(
                default="", help_text="Its own, where `file` is an archive.", max_length=200
            ),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="usagefile",
            name="layout",
            field=models.CharField(default="", max_length=60),
            preserve_default=False,
        ),
    ]

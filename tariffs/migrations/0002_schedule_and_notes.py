import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("portal", "0001_initial"), ("tariffs", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="valueset",
            name="notes",
            field=models.JSONField(default=list, help_text="What to check before publishing."),
        ),
        migrations.AddField(
            model_name="valueset",
            name="schedule",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="portal.storedfile",
            ),
        ),
    ]

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("networks", "0001_initial")]
    operations = [
        migrations.AddField(
            "network", "removed_at", models.DateTimeField(null=True, editable=False)
        )
    ]

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("live", "0007_syncs"),
        ("uploads", "0011_doubted_rates"),
    ]

    operations = [
        migrations.AddField(
            model_name="watchsession",
            name="sent_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="uploads",
                to="live.device",
            ),
        ),
    ]

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("uploads", "0007_streams"),
    ]

    operations = [
        migrations.AddField(
            model_name="heartbeat",
            name="outage_from",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="heartbeat",
            name="outage_until",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="watchsession",
            name="has_twin",
            field=models.BooleanField(db_default=False, default=False),
        ),
    ]

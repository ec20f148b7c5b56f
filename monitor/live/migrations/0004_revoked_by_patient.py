from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("live", "0003_uncompressed_batches"),
    ]

    operations = [
        migrations.AddField(
            model_name="device",
            name="revoked_by_patient",
            field=models.BooleanField(db_default=False, default=False),
        ),
    ]

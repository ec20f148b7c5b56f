from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("live", "0005_leases_leave"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="batch",
            name="same_batch_once",
        ),
        migrations.AddField(
            model_name="batch",
            name="checksum",
            field=models.PositiveBigIntegerField(db_default=0, default=0),
        ),
        migrations.AddField(
            model_name="device",
            name="bytes_stored",
            field=models.PositiveBigIntegerField(db_default=0, default=0),
        ),
        migrations.AddField(
            model_name="device",
            name="stored_on",
            field=models.DateField(null=True),
        ),
        migrations.AddConstraint(
            model_name="batch",
            constraint=models.UniqueConstraint(
                fields=("device", "end_s", "sensor", "start_s", "checksum"), name="same_samples_once"
            ),
        ),
    ]

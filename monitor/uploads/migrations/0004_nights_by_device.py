from typing import Any

from django.db import migrations, models


def name_devices(apps: Any, schema_editor: Any) -> None:
    session = apps.get_model("uploads", "WatchSession").objects.filter(pk=models.OuterRef("session"))
    nights = apps.get_model("uploads", "Reading").objects.filter(source="nightly")
    nights.update(device=models.Subquery(session.values("format")))


class Migration(migrations.Migration):
    dependencies = [
        ("patients", "0001_initial"),
        ("uploads", "0003_sampling_check"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="reading",
            name="one_reading_per_time",
        ),
        migrations.AddField(
            model_name="reading",
            name="device",
            field=models.CharField(blank=True, db_default="", default="", max_length=40),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(
                fields=("patient", "source", "time", "device"), name="one_reading_per_time"
            ),
        ),
        migrations.RunPython(name_devices, migrations.RunPython.noop),
    ]

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("live", "0004_revoked_by_patient"),
    ]

    operations = [
        migrations.RemoveField(
            model_name="device",
            name="held_until",
        ),
    ]

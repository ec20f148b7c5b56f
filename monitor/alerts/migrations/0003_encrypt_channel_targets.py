from typing import Any

from django.db import migrations, models

from monitor.accounts.encryption import EncryptedTextField, Unreadable


def encrypt(apps: Any, schema_editor: Any) -> None:
    channels = apps.get_model("alerts", "Channel").objects
    for pk, target in list(channels.values_list("pk", "target")):
        channels.filter(pk=pk).update(target=EncryptedTextField().get_prep_value(target))


def decrypt(apps: Any, schema_editor: Any) -> None:
    channels = apps.get_model("alerts", "Channel").objects
    for pk, stored in list(channels.values_list("pk", "target")):
        target = EncryptedTextField().from_db_value(stored)
        if isinstance(target, Unreadable):
            raise ValueError(f"The address of channel {pk} was stored under another secret key.")
        channels.filter(pk=pk).update(target=target)


class Migration(migrations.Migration):
    dependencies = [("alerts", "0002_tiers_and_digests")]

    operations = [
        migrations.AlterField("channel", "target", models.TextField()),
        migrations.RunPython(encrypt, decrypt),
        migrations.SeparateDatabaseAndState(
            state_operations=[migrations.AlterField("channel", "target", EncryptedTextField())]
        ),
    ]

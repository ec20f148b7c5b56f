from typing import Any

from django.db import migrations


def store_as_they_are(apps: Any, schema_editor: Any) -> None:
    """PostgreSQL would try to compress each batch, in vain, and then move it to a second table."""
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("ALTER TABLE live_batch SET (toast_tuple_target = 8160)")


class Migration(migrations.Migration):
    dependencies = [("live", "0002_wear")]

    operations = [migrations.RunPython(store_as_they_are, migrations.RunPython.noop)]

from django.db import migrations

import monitor.uploads.fields


class Migration(migrations.Migration):
    dependencies = [
        ("uploads", "0004_nights_by_device"),
    ]

    operations = [
        migrations.AddField(
            model_name="reading",
            name="quantiles",
            field=monitor.uploads.fields.QuantilesField(null=True),
        ),
    ]

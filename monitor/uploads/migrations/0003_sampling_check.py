from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("uploads", "0002_merge_in_slices"),
    ]

    operations = [
        migrations.AddField(
            model_name="watchsession",
            name="sampling_check",
            field=models.JSONField(default=dict),
        ),
    ]

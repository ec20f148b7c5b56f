from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("vitals", "0007_set_at_required"),
    ]

    operations = [
        migrations.AddField(
            model_name="observation",
            name="form_key",
            field=models.UUIDField(blank=True, editable=False, null=True),
        ),
    ]

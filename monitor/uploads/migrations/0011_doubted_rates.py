from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("uploads", "0010_drop_jobs"),
    ]

    operations = [
        migrations.AddField(
            model_name="reading",
            name="withheld_confidence",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="watchsession",
            name="rate_confirmed_at",
            field=models.DateTimeField(null=True),
        ),
    ]

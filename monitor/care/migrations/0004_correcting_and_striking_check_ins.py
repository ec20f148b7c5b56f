import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("care", "0003_next_reminder"),
        ("vitals", "0008_form_key"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="checkin",
            name="doubts",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="checkin",
            name="form_key",
            field=models.UUIDField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="checkin",
            name="replaced",
            field=models.ManyToManyField(related_name="+", to="vitals.observation"),
        ),
        migrations.AddField(
            model_name="checkin",
            name="struck_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="checkin",
            name="struck_by",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="checkin",
            name="struck_reason",
            field=models.CharField(blank=True, max_length=200),
        ),
    ]

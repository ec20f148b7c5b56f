import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("live", "0006_bounded_batches"),
    ]

    operations = [
        migrations.AddField(
            model_name="device",
            name="sync_problem",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="device",
            name="withdrawn_from",
            field=models.DateTimeField(null=True),
        ),
        migrations.CreateModel(
            name="Sync",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("received_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "app",
                    models.CharField(
                        choices=[("iphone", "Health Auto Export"), ("android", "HC Webhook")], max_length=10
                    ),
                ),
                ("aggregation", models.CharField(blank=True, max_length=20)),
                ("body", models.BinaryField(null=True)),
                ("news_since", models.DateTimeField(null=True)),
                ("news_until", models.DateTimeField(null=True)),
                (
                    "device",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="syncs", to="live.device"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SyncPart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("values", models.JSONField()),
                (
                    "sync",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="live.sync"
                    ),
                ),
            ],
        ),
    ]

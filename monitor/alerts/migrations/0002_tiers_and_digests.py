from typing import Any

import django.db.models.deletion
from django.db import migrations, models

WARNING, URGENT, RED = 2, 3, 3


def carry_over(apps: Any, schema_editor: Any) -> None:
    alerts = apps.get_model("alerts", "Alert").objects
    alerts.filter(escalated_at__isnull=False).update(
        escalations=1, last_escalated_at=models.F("escalated_at")
    )
    # A single red score used to be a warning.
    for alert in alerts.filter(kind="news2", severity=WARNING).exclude(state="resolved"):
        if any(score == RED for *_, score in alert.evidence.get("parts", [])):
            alerts.filter(pk=alert.pk).update(severity=URGENT)
    digest = apps.get_model("alerts", "RecordingDigest")
    uploads = apps.get_model("uploads", "WatchSession").objects.filter(status="done", withdrawn_at=None)
    digest.objects.bulk_create(
        (digest(session_id=pk, digest=known) for pk, known in uploads.values_list("pk", "fingerprint")), 1000
    )


class Migration(migrations.Migration):
    dependencies = [
        ("alerts", "0001_initial"),
        ("uploads", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="alert",
            name="announced",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="alert",
            name="escalations",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="alert",
            name="last_escalated_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="channel",
            name="tier",
            field=models.PositiveSmallIntegerField(
                choices=[(1, "First escalation"), (2, "Second escalation"), (3, "Third escalation")],
                default=1,
                verbose_name="Escalation tier",
            ),
        ),
        migrations.AddField(
            model_name="delivery",
            name="reached",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="alert",
            name="version",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="channel",
            name="last_error",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AlterField(
            model_name="alert",
            name="kind",
            field=models.CharField(
                choices=[
                    ("rr_high", "High respiratory rate"),
                    ("rr_low", "Low respiratory rate"),
                    ("rr_rise", "Rate rising above baseline"),
                    ("news2", "Raised NEWS2"),
                    ("stale", "No recent reading"),
                    ("count_by_hand", "Please count by hand"),
                    ("danger", "Dangerous vital sign"),
                    ("same_recording", "Recording may be somebody else’s"),
                    ("sampling_rate", "Recording does not fit the pulse"),
                ],
                max_length=16,
            ),
        ),
        migrations.CreateModel(
            name="RecordingDigest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(db_index=True, max_length=64)),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="uploads.watchsession",
                    ),
                ),
            ],
        ),
        migrations.RunPython(carry_over, migrations.RunPython.noop),
    ]

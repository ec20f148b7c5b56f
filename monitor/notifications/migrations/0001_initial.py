import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import monitor.accounts.encryption


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("alerts", "0012_hand_over_notifications"),
        ("patients", "0004_stays_from_the_audit_trail"),
    ]

    models_taken_in = [
        migrations.CreateModel(
            name="Channel",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=80)),
                (
                    "kind",
                    models.CharField(
                        choices=[("email", "Email"), ("apprise", "Apprise (Teams, Slack, ntfy, webhook)")],
                        default="email",
                        max_length=8,
                    ),
                ),
                ("target", monitor.accounts.encryption.EncryptedTextField()),
                (
                    "min_severity",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "Advisory"), (2, "Warning"), (3, "Urgent"), (4, "Critical")],
                        default=1,
                        verbose_name="Least severity",
                    ),
                ),
                ("escalations_only", models.BooleanField(default=False)),
                (
                    "tier",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "First escalation"), (2, "Second escalation"), (3, "Third escalation")],
                        default=1,
                        verbose_name="Escalation tier",
                    ),
                ),
                ("enabled", models.BooleanField(default=True)),
                ("last_error", models.CharField(blank=True, max_length=200)),
                ("tested", models.BooleanField(default=False)),
                (
                    "ward",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="patients.ward",
                    ),
                ),
            ],
            options={
                "ordering": ["name", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "occasion",
                    models.CharField(
                        choices=[
                            ("raised", "New alert"),
                            ("retrospective", "Past episode to review"),
                            ("reopened", "Alert needs another look"),
                            ("escalated", "Escalation: alert not acknowledged"),
                            ("reminder", "Reminder to check in"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("sent", "Sent"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("created_at", models.DateTimeField()),
                ("due_at", models.DateTimeField()),
                ("dated_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("error", models.CharField(blank=True, max_length=200)),
                ("reached", models.JSONField(blank=True, default=list)),
                (
                    "alert",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="deliveries",
                        to="alerts.alert",
                    ),
                ),
                (
                    "channel",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="deliveries",
                        to="notifications.channel",
                    ),
                ),
                (
                    "patient",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="patients.patient",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "deliveries",
                "indexes": [models.Index(fields=["status", "due_at"], name="messages_due")],
            },
        ),
    ]

    operations = [migrations.SeparateDatabaseAndState(state_operations=models_taken_in)]

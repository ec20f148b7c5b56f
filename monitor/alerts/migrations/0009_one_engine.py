import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("alerts", "0008_timers_at_scale"),
        ("care", "0002_first_unmet_time"),
        ("patients", "0003_stay"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Checkpoint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("time", models.DateTimeField()),
                ("basis", models.CharField(max_length=80)),
                ("progress", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Preview",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("values", models.JSONField()),
                ("patients", models.PositiveIntegerField()),
                ("replayed", models.PositiveIntegerField(default=0)),
                ("waiting", models.JSONField()),
                ("stored", models.JSONField(default=dict)),
                ("proposed", models.JSONField(default=dict)),
            ],
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                (
                    "patient",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="review",
                        serialize=False,
                        to="patients.patient",
                    ),
                ),
                ("status", models.TextField(null=True)),
                ("level", models.PositiveSmallIntegerField(default=2)),
                ("reviewed_at", models.DateTimeField(db_index=True, null=True)),
                ("due_at", models.DateTimeField(db_index=True, null=True)),
                ("failed", models.BooleanField(default=False)),
                ("revision", models.PositiveIntegerField(default=0)),
                ("changed_from", models.DateTimeField(null=True)),
                ("arrived_from", models.DateTimeField(null=True)),
                ("checkpoint_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="threshold",
            name="one_site_threshold",
        ),
        migrations.RemoveIndex(
            model_name="alert",
            name="episodes_going_on",
        ),
        migrations.RenameField(
            model_name="threshold",
            old_name="updated_by",
            new_name="set_by",
        ),
        migrations.RemoveField(
            model_name="threshold",
            name="applied",
        ),
        migrations.RemoveField(
            model_name="threshold",
            name="applied_up_to",
        ),
        migrations.RemoveField(
            model_name="threshold",
            name="updated_at",
        ),
        migrations.AddField(
            model_name="alert",
            name="finding",
            field=models.TextField(default=""),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="alert",
            name="unsupported",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="alertevent",
            name="call",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="care.note"
            ),
        ),
        migrations.AddField(
            model_name="alertevent",
            name="last_entry",
            field=models.BigIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="alertevent",
            name="seen",
            field=models.TextField(null=True),
        ),
        migrations.AddField(
            model_name="alertevent",
            name="until",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="alertevent",
            name="ward",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="patients.ward"
            ),
        ),
        migrations.AddField(
            model_name="delivery",
            name="dated_at",
            field=models.DateTimeField(default=django.utils.timezone.now),
        ),
        migrations.AddField(
            model_name="delivery",
            name="patient",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="patients.patient",
            ),
        ),
        migrations.AddField(
            model_name="threshold",
            name="since",
            field=models.DateTimeField(default=django.utils.timezone.now),
        ),
        migrations.AddField(
            model_name="threshold",
            name="until",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AlterField(
            model_name="alertevent",
            name="action",
            field=models.CharField(
                choices=[
                    ("raised", "Raised"),
                    ("reopened", "Reopened"),
                    ("escalated", "Escalated"),
                    ("acknowledged", "Acknowledged"),
                    ("snoozed", "Snoozed"),
                    ("held", "Held back by a snooze"),
                    ("resolved", "Resolved"),
                    ("noted", "Note added"),
                    ("unanswered", "Call unanswered"),
                    ("restored", "Answer restored"),
                    ("merged", "Merged"),
                ],
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="delivery",
            name="alert",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="deliveries",
                to="alerts.alert",
            ),
        ),
        migrations.AlterField(
            model_name="delivery",
            name="channel",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="deliveries",
                to="alerts.channel",
            ),
        ),
        migrations.AlterField(
            model_name="delivery",
            name="occasion",
            field=models.CharField(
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
        migrations.AlterField(
            model_name="threshold",
            name="patient",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="patients.patient",
            ),
        ),
        migrations.AlterField(
            model_name="threshold",
            name="rr_high",
            field=models.PositiveSmallIntegerField(
                blank=True,
                help_text="Breaths per minute. Alerts at this rate or above.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(12),
                    django.core.validators.MaxValueValidator(80),
                ],
                verbose_name="High limit",
            ),
        ),
        migrations.AlterField(
            model_name="threshold",
            name="rr_low",
            field=models.PositiveSmallIntegerField(
                blank=True,
                help_text="Breaths per minute. Alerts at this rate or below.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(4),
                    django.core.validators.MaxValueValidator(30),
                ],
                verbose_name="Low limit",
            ),
        ),
        migrations.AlterField(
            model_name="threshold",
            name="ward",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="patients.ward",
            ),
        ),
        migrations.AddConstraint(
            model_name="threshold",
            constraint=models.UniqueConstraint(
                condition=models.Q(("level", "site"), ("until", None)),
                fields=("level",),
                name="one_site_threshold",
            ),
        ),
        migrations.AddConstraint(
            model_name="threshold",
            constraint=models.UniqueConstraint(
                condition=models.Q(("until", None)), fields=("ward",), name="one_ward_threshold"
            ),
        ),
        migrations.AddConstraint(
            model_name="threshold",
            constraint=models.UniqueConstraint(
                condition=models.Q(("until", None)), fields=("patient",), name="one_patient_threshold"
            ),
        ),
        migrations.AddField(
            model_name="checkpoint",
            name="patient",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="checkpoints",
                to="patients.patient",
            ),
        ),
        migrations.AddField(
            model_name="preview",
            name="patient",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="patients.patient",
            ),
        ),
        migrations.AddField(
            model_name="preview",
            name="ward",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="patients.ward"
            ),
        ),
        migrations.AddIndex(
            model_name="checkpoint",
            index=models.Index(fields=["patient", "time"], name="alerts_chec_patient_b3ce76_idx"),
        ),
    ]

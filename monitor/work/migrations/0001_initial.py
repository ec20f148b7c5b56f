import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("patients", "0004_stays_from_the_audit_trail"),
    ]

    operations = [
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("seen_at", models.DateTimeField()),
                ("outage_from", models.DateTimeField(null=True)),
                ("outage_until", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=20)),
                ("subject", models.BigIntegerField()),
                ("part", models.BigIntegerField(default=0)),
                ("options", models.JSONField(default=dict)),
                ("turn", models.DateTimeField(default=django.utils.timezone.now)),
                ("paused_until", models.DateTimeField(null=True)),
                ("series", models.CharField(blank=True, max_length=40)),
                ("is_large", models.BooleanField(default=False)),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("claimed_at", models.DateTimeField(null=True)),
                ("held_until", models.DateTimeField(null=True)),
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
                "indexes": [models.Index(fields=["turn", "id"], name="jobs_by_turn")],
                "constraints": [
                    models.UniqueConstraint(fields=("kind", "subject", "part"), name="same_job_once"),
                    models.UniqueConstraint(
                        condition=models.Q(
                            ("held_until__isnull", False), models.Q(("series", ""), _negated=True)
                        ),
                        fields=("series",),
                        name="one_of_a_series",
                    ),
                ],
            },
        ),
    ]

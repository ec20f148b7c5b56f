import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("live", "0007_syncs"),
        ("patients", "0004_stays_from_the_audit_trail"),
        ("vitals", "0008_form_key"),
    ]

    operations = [
        migrations.AddField(
            model_name="observation",
            name="device",
            field=models.ForeignKey(
                blank=True,
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="observations",
                to="live.device",
            ),
        ),
        migrations.AddField(
            model_name="observation",
            name="lasted_s",
            field=models.PositiveSmallIntegerField(blank=True, editable=False, null=True),
        ),
        migrations.CreateModel(
            name="Workout",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                (
                    "device",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="workouts",
                        to="live.device",
                    ),
                ),
                (
                    "patient",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="workouts",
                        to="patients.patient",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["patient", "start"], name="workouts_by_time")],
                "constraints": [
                    models.UniqueConstraint(fields=("device", "start", "end"), name="same_workout_once")
                ],
            },
        ),
    ]

from datetime import timedelta
from statistics import median
from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def pair_earlier_counts(apps: Any, schema_editor: Any) -> None:
    """As `count_checks.recheck` did when this was written. The ward of the time is not on record."""
    readings = apps.get_model("uploads", "Reading").objects.filter(rr__isnull=False).order_by("time")
    machines = {"watch": readings.filter(confidence__gte=0.8), "device": readings.filter(source="spot")}
    counts = apps.get_model("vitals", "Observation").objects.filter(rr__isnull=False, struck_at=None)
    for count in counts.select_related("patient").iterator():
        near = (count.taken_at - timedelta(minutes=6), count.taken_at + timedelta(minutes=5))
        for origin, usable in machines.items():
            rows = usable.filter(patient=count.patient_id, time__range=near).values_list(
                "rr", "session__format"
            )
            if found := list(rows):
                count.checks.create(
                    patient_id=count.patient_id,
                    ward_id=count.patient.ward_id,
                    time=count.taken_at,
                    origin=origin,
                    device=found[-1][1],
                    counted=count.rr,
                    measured=round(median(rr for rr, _ in found), 9),
                )


class Migration(migrations.Migration):
    dependencies = [
        ("uploads", "0001_initial"),
        ("patients", "0001_initial"),
        ("vitals", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="CountCheck",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("time", models.DateTimeField()),
                ("origin", models.CharField(max_length=10)),
                ("device", models.CharField(blank=True, max_length=40)),
                ("counted", models.SmallIntegerField()),
                ("measured", models.FloatField()),
                (
                    "observation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="checks",
                        to="vitals.observation",
                    ),
                ),
                (
                    "patient",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="count_checks",
                        to="patients.patient",
                    ),
                ),
                (
                    "ward",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="patients.ward",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["patient", "origin", "time"], name="check_patient_time")],
            },
        ),
        migrations.RunPython(pair_earlier_counts, migrations.RunPython.noop),
    ]

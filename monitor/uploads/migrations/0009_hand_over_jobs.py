from typing import Any

from django.db import migrations

LARGE_BYTES = 25 * 2**20


def hand_over(apps: Any, _: Any) -> None:
    """A job that was running waits again, since its worker has been stopped for the upgrade."""
    job = apps.get_model("work.Job")
    unfinished = apps.get_model("uploads.Job").objects.exclude(state="done").select_related("session")
    job.objects.bulk_create(
        (
            job(
                kind=old.kind,
                subject=old.session_id,
                part=old.chunk_id or 0,
                patient_id=old.patient_id,
                options={"method": old.method},
                turn=old.turn,
                series=f"readings of {old.patient_id}" if old.kind == "finish" else "",
                is_large=old.kind == "read" and old.session.size > LARGE_BYTES,
            )
            for old in unfinished.order_by("pk").iterator()
        ),
        ignore_conflicts=True,
    )
    for signs_of_life in apps.get_model("uploads.Heartbeat").objects.values():
        apps.get_model("work.Heartbeat").objects.create(**signs_of_life)


class Migration(migrations.Migration):
    dependencies = [("uploads", "0008_outages_and_twins"), ("work", "0001_initial")]

    operations = [migrations.RunPython(hand_over)]

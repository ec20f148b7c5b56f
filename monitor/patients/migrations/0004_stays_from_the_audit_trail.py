from collections.abc import Iterator
from typing import Any

from django.db import migrations

ADMITTED, TRANSFERRED, DISCHARGED = "admitted patient", "transferred patient", "discharged patient"


def date_the_stays(apps: Any, schema_editor: Any) -> None:
    """The audit trail names the ward that each move left. One that has since been renamed is unknown."""
    wards = dict(apps.get_model("patients", "Ward").objects.values_list("pk", "name"))
    for patient in apps.get_model("patients", "Patient").objects.iterator():
        last = None
        for stay in _stays(patient, wards):
            # A change of bed is no new stay.
            if last and (last.ward_id, last.admitted_at) == (stay["ward_id"], stay["admitted_at"]):
                last.until = stay["until"]
                last.save()
            else:
                last = patient.stays.create(**stay)


def _stays(patient: Any, wards: dict[int, str]) -> Iterator[dict[str, Any]]:
    admitted_at = since = None
    moves = patient.audit_events.filter(action__in=[ADMITTED, TRANSFERRED, DISCHARGED]).order_by("at", "pk")
    for move in moves:
        if move.at >= patient.admitted_at and admitted_at != patient.admitted_at:
            admitted_at = since = patient.admitted_at
        elif move.action == ADMITTED:
            admitted_at = since = move.at
        if move.action != ADMITTED and since:
            places = {pk: (f"From {name}, bed ", f"From {name}, no bed") for pk, name in wards.items()}
            ward_id = next((pk for pk, starts in places.items() if move.detail.startswith(starts)), None)
            yield {"ward_id": ward_id, "admitted_at": admitted_at, "since": since, "until": move.at}
            since = move.at if move.action == TRANSFERRED else None
    if admitted_at != patient.admitted_at:
        since = patient.admitted_at
    if patient.ward_id or (since and patient.discharged_at):
        until = None if patient.ward_id else patient.discharged_at
        last = {"ward_id": patient.ward_id, "admitted_at": patient.admitted_at, "until": until}
        yield last | {"since": since or patient.admitted_at}


class Migration(migrations.Migration):
    dependencies = [("patients", "0003_stay")]

    operations = [migrations.RunPython(date_the_stays)]

"""The demo's patients who are at home. Every number is from the ranges that the UK keeps for fiction."""

from datetime import datetime, timedelta
from typing import Any

from monitor.care import check_ins, notes, schedules
from monitor.patients.models import Patient, User

EMERGENCY_PHONE = "020 7946 0999"
_UNTROUBLED: dict[str, Any] = {"breathless": "no", "chest_pain": False, "confusion": False}

RECORDS = {
    "DEMO-01": {
        "phone": "07700 900101",
        "address": "1 Simulated Street, Demoton",
        "next_of_kin": "Ben Hawthorn, son",
        "next_of_kin_phone": "07700 900102",
        "reason": "Recovering from pneumonia",
        "allergies": "Penicillin",
        "resuscitation": Patient.Resuscitation.FOR_CPR,
    },
    "DEMO-06": {
        "phone": "07700 900601",
        "address": "6 Simulated Street, Demoton",
        "reason": "Heart failure, lives alone",
        "resuscitation": Patient.Resuscitation.DNACPR,
    },
    "DEMO-09": {
        "phone": "07700 900901",
        "address": "9 Simulated Street, Demoton",
        "next_of_kin": "Ruth Birch, daughter",
        "next_of_kin_phone": "07700 900902",
        "reason": "Chest infection, atrial fibrillation",
        "allergies": "None known",
        "resuscitation": Patient.Resuscitation.FOR_CPR,
    },
}


def send_home(patient: Patient, nurse: User, now: datetime) -> None:
    """Give a patient who has just been admitted their record, and the last hours of their timeline."""
    Patient.objects.filter(pk=patient.pk).update(bed=None, named_nurse=nurse, **RECORDS[patient.mrn])
    patient.refresh_from_db()

    def check_in(hours_ago: int, feeling: str, **given: Any) -> None:
        then = now - timedelta(hours=hours_ago)
        made = check_ins.record(patient, patient.user, feeling=feeling, taken_at=then, **_UNTROUBLED | given)
        if hours_ago:
            patient.check_ins.filter(pk=made.pk).update(time=then)

    def note(hours_ago: int, text: str, outcome: str = "") -> None:
        made = notes.write(patient, nurse, text, outcome)
        patient.notes.filter(pk=made.pk).update(time=now - timedelta(hours=hours_ago))

    usual = {"on_oxygen": False, "systolic_bp": 126, "diastolic_bp": 78, "rr": 16}
    if patient.mrn == "DEMO-01":
        check_in(12, "same", **usual, spo2=96, pulse=82, temperature_c=37.4)
        check_in(4, "better", **usual, spo2=97, pulse=74, temperature_c=36.9)
        note(3, "Eating again. Two more days of antibiotics.", "advice")
    elif patient.mrn == "DEMO-06":
        schedules.set_times(patient, nurse, ["09:00"])
        note(8, "Often forgets to charge the watch. A neighbour has a key.")
        note(1, "", "no_answer")
    else:
        check_in(10, "same", **usual, spo2=96, pulse=84, temperature_c=37.6)
        note(9, "The watch cannot read her uneven pulse, so her daughter counts.")
        check_in(0, "worse", spo2=95, pulse=88, temperature_c=38.2)

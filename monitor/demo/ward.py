"""The demo's ward, people and observations. It creates what is missing and never alters what is there."""

import secrets
from datetime import date, datetime, timedelta

from django.db import transaction

from monitor.demo import homes
from monitor.demo.stories import SIGNS_IN, STORIES, Story
from monitor.patients.models import Bed, Patient, Role, User, Ward
from monitor.vitals import observations

WARD_NAME = "Demo ward (simulated)"
# From the range that the UK keeps for fiction.
WARD_PHONE = "020 7946 0000"
OBSERVED_EVERY = timedelta(minutes=15)


def populate(now: datetime) -> tuple[dict[Patient, Story], dict[str, str]]:
    """The simulated patients who are on a ward, and the passwords of the users that were created."""
    with transaction.atomic():
        taken = set(Patient.objects.filter(mrn__startswith="DEMO-").values_list("mrn", flat=True))
        ward = _ward()
        for story in STORIES:
            if story.mrn not in taken:
                _admit(story, ward, now)
        passwords = _add_users(ward)
        if nurse := ward.nurses.filter(username=Role.NURSE.value).first():
            for patient in ward.patients.filter(mrn__in=homes.RECORDS.keys() - taken):
                homes.send_home(patient, nurse, now)
    stories = {story.mrn: story for story in STORIES}
    # A real patient may happen to have one of these record numbers.
    simulated = Patient.objects.filter(mrn__in=stories, simulated=True, ward__isnull=False).order_by("mrn")
    return {patient: stories[patient.mrn] for patient in simulated}, passwords


def observe(patient: Patient, story: Story, now: datetime, unless_within: timedelta = OBSERVED_EVERY) -> None:
    nurse = User.objects.filter(username=Role.NURSE.value, wards=patient.ward_id).first()
    if nurse and story.bedside and not patient.observations.filter(taken_at__gt=now - unless_within).exists():
        pulse = round(story.pulse[min(story.pulse)])
        observations.record(patient, nurse, taken_at=now, pulse=pulse, **story.bedside)


def _ward() -> Ward:
    # It may have been renamed. A ward with real patients is never the demo's, or its nurse would see them.
    purely_demo = Ward.objects.exclude(patients__simulated=False)
    ward = purely_demo.filter(patients__mrn__in=[story.mrn for story in STORIES]).first()
    phones = {"phone": WARD_PHONE, "emergency_phone": homes.EMERGENCY_PHONE}
    return ward or Ward.objects.get_or_create(name=WARD_NAME, defaults=phones)[0]


def _admit(story: Story, ward: Ward, now: datetime) -> None:
    bed, _ = Bed.objects.get_or_create(ward=ward, label=str(STORIES.index(story) + 1))
    Patient.objects.create(
        mrn=story.mrn,
        name=story.name,
        birth_date=date(now.year - story.age, 1, 1) - timedelta(days=story.age * 37 % 300),
        spo2_scale=story.spo2_scale,
        simulated=True,
        ward=ward,
        bed=None if Patient.objects.filter(bed=bed).exists() else bed,
        admitted_at=now - timedelta(hours=13 if story.rr else 0),
    )


def _add_users(ward: Ward) -> dict[str, str]:
    passwords = {}
    for role in (Role.NURSE, Role.ADMIN, Role.PATIENT):
        if User.objects.filter(username__iexact=role.value).exists():
            continue
        passwords[role.value] = secrets.token_hex(8)
        user = User.objects.create_user(role.value, password=passwords[role.value], role=role)
        if role == Role.NURSE:
            user.wards.add(ward)
        elif role == Role.PATIENT:
            Patient.objects.filter(mrn=SIGNS_IN, simulated=True, user=None).update(user=user)
    return passwords

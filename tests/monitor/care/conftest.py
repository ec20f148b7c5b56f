import pytest
from django.urls import reverse

from monitor.care import check_ins
from monitor.patients.models import Patient, Ward
from tests.monitor.alerts.conftest import bedside, clock, see, told
from tests.monitor.alerts.courses import MINUTE
from tests.monitor.api.conftest import api, as_user
from tests.monitor.dashboard.scene import words_of

__all__ = ["api", "as_user", "bedside", "clock", "see", "told"]  # Fixtures.

NOTHING_WRONG = {"feeling": "same", "breathless": "no", "chest_pain": "no", "confusion": "no"}


@pytest.fixture(autouse=True)
def at_home(bedside):
    Ward.objects.update(emergency_phone="999")
    Patient.objects.filter(pk=bedside.patient.pk).update(bed=None, phone="07700 900123")
    bedside.patient.refresh_from_db()


@pytest.fixture
def check_in(bedside):
    def record(feeling="same", **given):
        bedside.clock.shift(MINUTE)
        return check_ins.record(bedside.patient, bedside.patient.user, feeling=feeling, **given)

    return record


@pytest.fixture
def as_patient(client, patient):
    """The words on the page that the patient ends on: their home screen, or what a check-in leads to."""

    def words(**answers):
        client.force_login(patient.user)
        if answers:
            return words_of(client.post(reverse("care:check_in"), NOTHING_WRONG | answers, follow=True))
        return words_of(client.get("/", follow=True))

    return words


@pytest.fixture
def as_nurse(client, nurse, patient):
    """Opens or posts to a page about the patient."""

    def visit(name, *arguments, **data):
        client.force_login(nurse)
        address = reverse(name, args=[patient.pk, *arguments])
        return words_of(client.post(address, data, follow=True) if data else client.get(address))

    return visit

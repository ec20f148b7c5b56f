import pytest
import time_machine
from django.urls import reverse

from monitor.notifications.models import Channel, Delivery
from monitor.patients.models import Patient
from tests.monitor.alerts.bedside import Bedside
from tests.monitor.alerts.courses import NOW
from tests.monitor.dashboard.scene import words_of


@pytest.fixture
def clock():
    with time_machine.travel(NOW, tick=False) as traveller:
        yield traveller


@pytest.fixture
def bedside(clock, patient, nurse):
    Patient.objects.filter(pk=patient.pk).update(admitted_at=NOW)
    patient.refresh_from_db()
    return Bedside(patient, nurse, clock)


@pytest.fixture
def alert(bedside):
    """An open alert for a high rate that is still going on."""
    bedside.upload([28] * 6)
    return bedside.alert


@pytest.fixture
def see(client, nurse, patient):
    """The words that the nurse reads on the patient's page, the board, the wall or the handover sheet."""

    def words(page):
        client.force_login(nurse)  # Afresh, since hours may have passed.
        return words_of(client.get(reverse(f"dashboard:{page}", args=[patient.pk] * (page == "patient"))))

    return words


@pytest.fixture
def told(db):
    """The occasions on which the ward has been notified."""
    Channel.objects.create(name="Desk", target="desk@example.org")
    return lambda: list(Delivery.objects.order_by("pk").values_list("occasion", flat=True))

"""What a new site still needs before a patient is monitored."""

from typing import NamedTuple

from django.db.models import Q
from django.urls import reverse

from monitor.alerts.rules.catalogue import Severity
from monitor.notifications.models import Channel, Delivery
from monitor.patients.access import active_nurses
from monitor.patients.models import Patient, Ward


class Step(NamedTuple):
    title: str
    why: str
    address: str
    done: bool


def steps() -> list[Step]:
    """Each must be true of the same ward, so each narrows the wards that the last one left."""
    wards = Ward.objects.exclude(phone="")
    first = Ward.objects.first()
    staffed = wards.filter(nurses__in=active_nurses())
    sent = Delivery.objects.filter(status=Delivery.Status.SENT).values("channel")
    proven = Channel.objects.filter(
        Q(tested=True) | Q(pk__in=sent),
        Q(ward=None) | Q(ward__in=staffed),
        enabled=True,
        last_error="",
        escalations_only=False,
        min_severity__lte=Severity.URGENT,
    )
    return [
        Step(
            "Add a ward with a phone number",
            "Its patients are told to ring that, or the emergency number that you give.",
            reverse("patients:ward", args=[first.pk]) if first else reverse("patients:add_ward"),
            wards.exists(),
        ),
        Step(
            "Invite a nurse to it",
            "Nurses see only their own wards.",
            reverse("accounts:add_staff"),
            staffed.exists(),
        ),
        Step(
            "Add a channel and send it a test",
            "Without one, an alert shows only on an open page.",
            reverse("notifications:channels"),
            proven.exists(),
        ),
        Step(
            "Admit a patient",
            "They get a link to sign in, and appear on this board.",
            reverse("care:admit"),
            Patient.objects.filter(ward__in=staffed).exists(),
        ),
    ]

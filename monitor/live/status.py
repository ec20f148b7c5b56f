"""Whether a patient's signal is arriving. It says nothing of how the patient is."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from django.db.models import QuerySet

from monitor.live.models import Device
from monitor.patients.models import Patient

MINUTE = timedelta(minutes=1)
LIVE_FOR = timedelta(minutes=2)
LOW_BATTERY = 20


class State(StrEnum):
    """The best first."""

    LIVE = "live"
    BREAK = "break"
    NOT_WORN = "not worn"
    SILENT = "silent"


class Status(NamedTuple):
    """`signal_at` is when a signal last came from the skin, and `until` the end of a break."""

    state: State
    signal_at: datetime
    battery: int | None
    until: datetime | None = None

    @property
    def label(self) -> str:
        return "On a break" if self.state == State.BREAK else self.state.capitalize()

    @property
    def battery_low(self) -> bool:
        return self.battery is not None and self.battery <= LOW_BATTERY


# Every poll of a board asks, so this is built once, with only the columns that a status needs.
_TIMES = ("added_at", "sampled_from", "sampled_until", "worn_until", "break_until")
_STREAMING = (
    Device.objects.active().exclude(sampled_until=None).only("patient", "off_skin", "battery", *_TIMES)
)


def streaming() -> QuerySet[Device]:
    """A phone app sends its own rates hours apart, and so is never live or silent."""
    return _STREAMING.all()


def signal_at(device: Device) -> datetime:
    """Samples count until their minute is read. After that, only if the device was on the skin."""
    first = max(device.sampled_from or device.added_at, device.added_at)
    return min(device.sampled_until or first, (device.worn_until or first) + MINUTE)


def status_of(device: Device, now: datetime) -> Status:
    last = signal_at(device)
    is_sending = device.sampled_until is not None and now - device.sampled_until <= LIVE_FOR
    if now - last <= LIVE_FOR and not device.off_skin:
        state = State.LIVE
    elif device.break_until and now < device.break_until:
        state = State.BREAK
    else:
        state = State.NOT_WORN if is_sending and device.off_skin else State.SILENT
    until = device.break_until if device.break_until and now < device.break_until else None
    return Status(state, last, device.battery, until)


def statuses(patients: Iterable[Patient], now: datetime) -> dict[int, Status]:
    """Each patient's best device, in one query: a spare on its charger is no silence."""
    return best_of(streaming().filter(patient__in=[patient.pk for patient in patients]), now)


def best_of(devices: Iterable[Device], now: datetime) -> dict[int, Status]:
    found = [(device.patient_id, status_of(device, now)) for device in devices]
    order = list(State)
    found.sort(key=lambda each: (-min(order.index(each[1].state), 2), each[1].signal_at))
    return dict(found)

from datetime import datetime

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from ninja import Field, Router, Schema, Status
from ninja.pagination import paginate

from monitor.api.rest.inputs import Body, Pages
from monitor.live import devices, status
from monitor.live.models import LONGEST_NAME, Device
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for

router = Router(tags=["Live data"])


class DeviceIn(Body, str_strip_whitespace=True):
    name: str = Field(min_length=1, max_length=LONGEST_NAME, pattern=r"^[^\x00-\x1f]*$")


class DeviceOut(Schema):
    id: int
    patient_id: int
    name: str
    added_at: datetime
    revoked_at: datetime | None
    heard_at: datetime | None = Field(description="When it last called.")
    sampled_until: datetime | None = Field(description="The time of its newest pulse sample.")
    battery: int | None = Field(description="Per cent, as last reported.")
    state: status.State | None = Field(description="Null unless it has sent a pulse signal and is in use.")

    @staticmethod
    def resolve_state(device: Device) -> status.State | None:
        is_streaming = device.sampled_until and not device.revoked_at
        return status.status_of(device, timezone.now()).state if is_streaming else None


class NewDevice(DeviceOut):
    token: str = Field(description="The device's key. It is shown only here, and can only send.")


@router.post("/patients/{int:patient_id}/devices", response={201: NewDevice}, url_name="devices")
def add_device(request: SignedInRequest, patient_id: int, body: DeviceIn) -> Status[Device]:
    """The key ends when the device is revoked or the patient is discharged."""
    device, key = devices.add(patient_or_404(request.user, patient_id), body.name, request.user)
    device.token = key  # type: ignore[attr-defined]
    return Status(201, device)


@router.get("/patients/{int:patient_id}/devices", response=list[DeviceOut], url_name="devices")
@paginate(Pages)
def list_devices(request: SignedInRequest, patient_id: int) -> QuerySet[Device]:
    patient = patient_or_404(request.user, patient_id)
    audit.record_view(request, "viewed devices by API", patient)
    return patient.devices.order_by("pk")


@router.post("/devices/{int:device_id}/revoke", response=DeviceOut)
def revoke_device(request: SignedInRequest, device_id: int) -> Device:
    """End its key. What it sent stays in the record."""
    device = get_object_or_404(Device, pk=device_id, patient__in=patients_for(request.user))
    devices.revoke(device, request.user)
    device.refresh_from_db()
    return device

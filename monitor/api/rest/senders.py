"""Routes for senders that do not speak in samples: a Polar band's relay, a watched folder, and phone apps."""

from collections.abc import Callable
from typing import Annotated

from ninja import Field, Router, Schema, Status
from pydantic import ConfigDict

from monitor.api.rest.device_key import DeviceKey, DeviceRequest, parsed, refusals_counted, takes
from monitor.api.rest.ingest import Stored
from monitor.api.rest.inputs import Body
from monitor.api.rest.sessions import UPLOAD
from monitor.live import breaks, devices
from monitor.live.bands import frames
from monitor.live.errors import Refused
from monitor.live.phones import values as phone_values
from monitor.patients import audit
from monitor.uploads import intake, receiving
from rrcore import RefusedFile
from rrcore.live import phone_apps

router = Router(tags=["Live data"], auth=DeviceKey())

MOST_FRAMES = 2000
# A phone that was told to send everything it has, for two days.
LARGEST_REPORT_BYTES = 20 * 2**20

Packet = Annotated[bytes, Field(max_length=512)]
UnixTime = Annotated[float, Field(gt=0, lt=2**32)]


class FramesIn(Body, strict=True):
    model_config = ConfigDict(val_json_bytes="hex", ser_json_bytes="hex")

    link: str = Field(pattern=r"^[\w-]{1,64}$", description="Chosen afresh for each connection to the band.")
    first: int = Field(ge=0, lt=2**31, description="How many of that connection's frames came before these.")
    frames: list[tuple[UnixTime, Packet]] = Field(
        max_length=MOST_FRAMES, fail_fast=True, description="Each as its Unix time of arrival and its hex."
    )
    replies: list[Packet] = Field([], max_length=4, description="The band's replies to the start commands.")
    battery: int | None = Field(None, description="Per cent.")


class Fit(Stored):
    wave: list[int] = Field(description="The end of this batch's pulse signal, at 25 Hz.")
    shows_pulse: bool | None = Field(description="Null until 10 s have come.")


class BreakIn(Body, strict=True):
    minutes: int = Field(description=f"Up to {breaks.LONGEST_MINUTES}; 0 ends the break.")


class Taken(Schema):
    new: int = Field(description="How many values were added to the record.")
    left_out: dict[str, int] = Field(description="How many records were not taken, by the reason.")


@router.post("/ingest/polar", response={202: Fit}, openapi_extra=takes(FramesIn.model_json_schema()))
def ingest_polar(request: DeviceRequest) -> Status[Fit]:
    """Relay a Polar band's frames as they came, oldest first. The Connect page and the gateway do."""
    with refusals_counted(request.auth):
        sent = parsed(request, FramesIn)
        fit = frames.store(request.auth, sent.link, sent.first, sent.frames, sent.replies, sent.battery)
    return Status(202, Fit(**fit._asdict()))


@router.post("/ingest/break", response={202: Stored}, openapi_extra=takes(BreakIn.model_json_schema()))
def ingest_break(request: DeviceRequest) -> Status[Stored]:
    """Say that the band is coming off. The Connect page does, long after its session may have ended."""
    devices.heard(request.auth)
    breaks.announce(request.auth.patient, parsed(request, BreakIn).minutes, None)
    return Status(202, Stored())


@router.post(
    "/ingest/files", response={202: Stored, 200: Stored}, openapi_extra=takes(UPLOAD, "multipart/form-data")
)
def ingest_files(request: DeviceRequest) -> Status[Stored]:
    """Send the files of one recording. The same content again gives 200, and adds nothing."""
    device = request.auth
    devices.heard(device)
    session, created = intake.accept(device.patient, receiving.receive(request), None, request.POST)
    if created:
        audit.record(None, "a device sent a recording", device.patient, f"{session} from {device}")
    return Status(202 if created else 200, Stored())


@router.post("/ingest/health-auto-export", response=Taken, openapi_extra=takes({"type": "object"}))
def ingest_health_auto_export(request: DeviceRequest) -> Taken:
    """The JSON of the iPhone app Health Auto Export."""
    aggregation = request.headers.get("automation-aggregation", "")
    return _take(request, lambda body: phone_apps.health_auto_export(body, aggregation))


@router.post("/ingest/hc-webhook", response=Taken, openapi_extra=takes({"type": "object"}))
def ingest_hc_webhook(request: DeviceRequest) -> Taken:
    """The JSON of the Android app HC Webhook."""
    return _take(request, lambda body: phone_apps.hc_webhook(body, request.auth.patient.zone))


def _take(request: DeviceRequest, read: Callable[[bytes], phone_apps.Report]) -> Taken:
    devices.heard(request.auth)
    if len(body := request.read(LARGEST_REPORT_BYTES + 1)) > LARGEST_REPORT_BYTES:
        limit = f"{LARGEST_REPORT_BYTES / 2**20:g} MB"
        raise Refused(f"This is more than {limit}. In the app, choose only vital signs, or fewer days.", 413)
    try:
        report = read(body)
    except RefusedFile as refusal:
        raise Refused(str(refusal)) from None
    outcome = phone_values.store(request.auth.patient, report)
    if outcome.left_out and outcome.left_out.total() == report.left_out.total() + len(report.values):
        # An app shows its owner a failure, but not what a success says.
        reasons = "; ".join(f"{count} {reason}" for reason, count in outcome.left_out.items())
        raise Refused(f"No record could be used: {reasons}.")
    return Taken(**outcome._asdict())

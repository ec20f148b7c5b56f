"""Routes for senders that do not speak in samples: a Polar band's relay, a watched folder, and phone apps."""

from typing import Annotated

from ninja import Field, Router, Status
from pydantic import ConfigDict

from monitor.api.rest.device_key import DeviceKey, DeviceRequest, parsed, refusals_counted, takes
from monitor.api.rest.ingest import Stored
from monitor.api.rest.inputs import Body
from monitor.api.rest.sessions import UPLOAD
from monitor.live import breaks, devices
from monitor.live.bands import frames
from monitor.live.errors import Refused
from monitor.live.models import Sync
from monitor.live.phones import syncs
from monitor.patients import audit
from monitor.uploads import intake, receiving

router = Router(tags=["Live data"], auth=DeviceKey())

MOST_FRAMES = 2000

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


class Taken(Stored):
    left_out: dict[str, int] = Field(
        description="How many records were not taken, by the reason. Empty for a post of over 64 kB."
    )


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
    files = receiving.receive(request)
    session, created = intake.accept(device.patient, files, None, request.POST, device_id=device.pk)
    if created:
        audit.record(None, "a device sent a recording", device.patient, f"{session} from {device}")
    return Status(202 if created else 200, Stored())


@router.post("/ingest/health-auto-export", response=Taken, openapi_extra=takes({"type": "object"}))
def ingest_health_auto_export(request: DeviceRequest) -> Taken:
    """The JSON of the iPhone app Health Auto Export."""
    return _take(request, Sync.App.IPHONE)


@router.post("/ingest/hc-webhook", response=Taken, openapi_extra=takes({"type": "object"}))
def ingest_hc_webhook(request: DeviceRequest) -> Taken:
    """The JSON of the Android app HC Webhook."""
    return _take(request, Sync.App.ANDROID)


def _take(request: DeviceRequest, app: str) -> Taken:
    devices.heard(request.auth)
    length, aggregation = (
        request.headers.get("Content-Length", ""),
        request.headers.get("automation-aggregation", ""),
    )
    if not length.isdecimal():
        raise Refused("Send the post with a Content-Length header, not in chunks.", 411)
    return Taken(left_out=syncs.accept(request.auth, app, request.read, int(length), aggregation))

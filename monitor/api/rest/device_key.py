"""Sign-in for the routes under /ingest, which take a device's key and no person's token."""

import contextlib
from collections.abc import Iterator

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest
from ninja.security import HttpBearer

from monitor.live import devices
from monitor.live.errors import Refused
from monitor.live.models import Device


class DeviceRequest(HttpRequest):
    """The type of a request that has passed `DeviceKey`."""

    auth: Device


class DeviceKey(HttpBearer):
    def __call__(self, request: HttpRequest) -> Device:
        if device := super().__call__(request):
            return device
        raise Refused(devices.NO_KEY, 401)

    def authenticate(self, request: HttpRequest, token: str) -> Device | None:
        return devices.authenticate(token.strip())


def body_of(request: HttpRequest) -> bytes:
    try:
        return request.body
    except RequestDataTooBig:
        limit = f"{settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 2**20:g} MB"
        raise Refused(f"The request is too large: the limit is {limit}. Send it in parts.", 413) from None


@contextlib.contextmanager
def refusals_counted(device: Device) -> Iterator[None]:
    """A call that is refused uses up the device's allowance like any other."""
    try:
        yield
    except Refused:
        devices.heard(device)
        raise

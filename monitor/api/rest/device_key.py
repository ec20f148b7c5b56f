"""Sign-in for the routes under /ingest, which take a device's key and no person's token."""

import contextlib
from collections.abc import Iterator
from typing import Any, TypeVar

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest
from ninja.security import HttpBearer
from pydantic import BaseModel, ValidationError

from monitor.live import devices
from monitor.live.errors import Refused
from monitor.live.models import Device

Sent = TypeVar("Sent", bound=BaseModel)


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


def takes(schema: dict[str, Any], media_type: str = "application/json") -> dict[str, Any]:
    """Describes a body. A declared one would be parsed twice, and its size could not be refused in words."""
    return {"requestBody": {"required": True, "content": {media_type: {"schema": schema}}}}


def parsed(request: HttpRequest, shape: type[Sent]) -> Sent:
    try:
        return shape.model_validate_json(body_of(request))
    except ValidationError as error:
        faults = (
            f"{'.'.join(map(str, one['loc']))[:50] or 'body'}: {one['msg'].removeprefix('Value error, ')}."
            for one in error.errors(include_input=False)[:5]
        )
        raise Refused(" ".join(faults)) from None


@contextlib.contextmanager
def refusals_counted(device: Device) -> Iterator[None]:
    """A call that is refused uses up the device's allowance like any other."""
    try:
        yield
    except Refused:
        devices.heard(device)
        raise

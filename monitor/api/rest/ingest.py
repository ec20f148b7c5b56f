from itertools import chain
from typing import Annotated, Any

import numpy as np
from ninja import Field, Router, Schema, Status

from monitor.api.rest.device_key import DeviceKey, DeviceRequest, parsed, refusals_counted, takes
from monitor.api.rest.inputs import Body, Moment
from monitor.live.errors import Refused
from monitor.live.streams import batches
from monitor.live.streams.batches import Samples

router = Router(tags=["Live data"], auth=DeviceKey())

# Checking stops at the first fault, or a long list of them would be slow to refuse.
Values = Annotated[list[float | None], Field(fail_fast=True)]


class SamplesIn(Body, strict=True):
    start: Moment = Field(description="The time of the first sample. Without an offset it is UTC.")
    ppg_fs: float = Field(description="Samples per second.")
    ppg: Values = Field(description="The pulse signal, in any unit. A missing sample is null.")
    acc_fs: float | None = Field(None, description="Needed unless `acc` has a row for each of `ppg`.")
    acc: Annotated[list[Values], Field(fail_fast=True)] | None = Field(
        None, description="Acceleration in g from `start`, as rows of three."
    )
    battery: int | None = Field(None, description="Per cent.")


class Stored(Schema):
    stored: bool = True


@router.post("/ingest/samples", response={202: Stored}, openapi_extra=takes(SamplesIn.model_json_schema()))
def ingest_samples(request: DeviceRequest) -> Status[Stored]:
    """Send a batch with a device's key about every 10 seconds, and send it again until it gets 202."""
    with refusals_counted(request.auth):
        sent = parsed(request, SamplesIn)
        ppg = Samples(sent.start, sent.ppg_fs, sent.ppg)  # type: ignore[arg-type]
        batches.store(request.auth, [ppg], _acceleration(sent), sent.battery)
    return Status(202, Stored())


def _acceleration(sent: SamplesIn) -> list[Samples]:
    if not sent.acc:
        return []
    if sent.acc_fs is None and len(sent.acc) != len(sent.ppg):
        raise Refused("acc_fs is needed, because acc and ppg differ in length.")
    return [Samples(sent.start, sent.ppg_fs if sent.acc_fs is None else sent.acc_fs, _table(sent.acc))]


def _table(rows: list[Values]) -> Any:
    """NumPy takes one long list in a third of the time of many short ones. `store` refuses other shapes."""
    if set(map(len, rows)) != {3}:
        return rows
    return np.fromiter(chain.from_iterable(rows), np.float64).reshape(-1, 3)

"""Stores the samples in the frames that a page or gateway relays from a Polar band."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
from pydantic import TypeAdapter, ValidationError

from monitor.live.bands.models import BandLink
from monitor.live.errors import Refused
from monitor.live.models import Device
from monitor.live.streams import batches
from monitor.live.streams.batches import Samples
from rrcore.live.pmd import ProtocolError
from rrcore.live.polar import Link, Run

WAVE_S, WAVE_FS = 12, 25
_LINK = TypeAdapter(Link)


class Fit(NamedTuple):
    """How the band sits: its newest signal, and whether it shows a pulse, once that is known."""

    wave: list[int]
    shows_pulse: bool | None


def store(
    device: Device,
    name: str,
    first: int,
    frames: Sequence[tuple[float, bytes]],
    replies: Sequence[bytes],
    battery: int | None,
) -> Fit:
    """`name` is that of the connection. `Link.take` describes the other arguments."""
    link = _remembered(device, name)
    try:
        ppg, acc = link.take(first, frames, replies)
    except ProtocolError as error:
        raise Refused(str(error)) from None
    batches.store(device, _samples(ppg), _samples(acc), battery)
    if frames:
        # Only now: frames that were counted as taken but not stored would be passed over when sent again.
        BandLink.objects.bulk_create(
            [BandLink(device=device, name=name, state=_LINK.dump_python(link, mode="json"))],
            update_conflicts=True,
            unique_fields=["device"],
            update_fields=["name", "state"],
        )
    return Fit(_wave(ppg), link.lights.shows_pulse)


def _remembered(device: Device, name: str) -> Link:
    # What another version stored is not worth keeping: it is learnt again within a minute.
    with suppress(BandLink.DoesNotExist, ValidationError):
        return _LINK.validate_python(BandLink.objects.get(device=device, name=name).state)
    return Link()


def _samples(runs: list[Run]) -> list[Samples]:
    return [Samples(datetime.fromtimestamp(run.start, UTC), run.fs, run.values) for run in runs]


def _wave(runs: list[Run]) -> list[int]:
    if not runs:
        return []
    fs = runs[-1].fs
    values = np.concatenate([run.values for run in runs])[-round(WAVE_S * fs) :]
    return values[np.arange(0, len(values) - 0.5, fs / WAVE_FS).round().astype(int)].astype(int).tolist()

"""What one more minute of a stream costs at two ages. `benchmarks.live` runs this in a site's shell."""

import json
import time
import tracemalloc
from datetime import datetime, timedelta
from statistics import median
from typing import Any

import time_machine
from django.utils import timezone

from monitor.live import devices
from monitor.live.models import Device
from monitor.live.streams import batches, jobs, pieces
from monitor.live.streams.batches import Samples
from monitor.patients.models import Patient, Ward
from monitor.uploads.models import Reading, WatchSession
from monitor.vitals import summaries
from monitor.work import runner
from rrcore import simulate

HOUR = timedelta(hours=1)
# A baseline looks back three days, so the younger stream is older than that.
DAYS = (4, 60)
MINUTES = 20
SIGNALS = simulate.wrist(15, 60)


def send(device: Device, hour: datetime, since_s: int, until_s: int, step_s: int = 10) -> None:
    for second in range(since_s, until_s, step_s):
        part, start = SIGNALS.cut(second, second + step_s), hour + timedelta(seconds=second)
        assert part.acc is not None and part.acc_fs
        batches.store(device, [Samples(start, part.fs, part.ppg)], [Samples(start, part.acc_fs, part.acc)])


def aged(days: int, hour: datetime, clock: Any) -> tuple[Device, float]:
    """A stream whose last hour is real and whose others are copies. Also the seconds that packing took."""
    ward = Ward.objects.create(name=f"{days} days")
    patient = Patient.objects.create(mrn=ward.name, name=ward.name, ward=ward)
    device, _ = devices.add(patient, "Band", None)
    clock.move_to(hour - HOUR)
    send(device, hour - 2 * HOUR, 0, 3600)
    runner.drain()
    clock.shift(timedelta(minutes=5))
    jobs.queue_due()
    runner.drain()
    clock.move_to(hour)
    began = time.process_time()
    jobs.queue_due()
    runner.drain()
    packing_s = time.process_time() - began
    assert not device.batches.exists()

    rows, readings = patient.sessions.get().chunks.get().rows, list(patient.readings.values())
    for back in range(1, days * 24):
        chunk = pieces.begin(device, hour - (2 + back) * HOUR)
        chunk.rows, chunk.method, chunk.until = rows, "auto", chunk.since + HOUR
        chunk.save()
        moved = {"id": None, "session_id": chunk.session_id}
        Reading.objects.bulk_create(
            Reading(**row | moved | {"time": row["time"] - back * HOUR}) for row in readings
        )
        WatchSession.objects.filter(pk=chunk.session_id).update(unpacked=False, created_at=chunk.since)
    summaries.refresh(patient, hour - days * 25 * HOUR, hour)
    return device, packing_s


def main() -> None:
    hour = timezone.now().replace(minute=0, second=0, microsecond=0)
    with time_machine.travel(hour, tick=False) as clock:
        streams = [aged(days, hour, clock) for days in DAYS]
        seconds: list[list[float]] = [[], []]
        peaks = [0, 0]
        for minute in range(MINUTES):
            clock.move_to(hour + timedelta(minutes=minute + 1))
            for index, (device, _) in enumerate(streams):
                if is_last := minute == MINUTES - 1:
                    tracemalloc.start()
                began = time.process_time()
                send(device, hour, minute * 60, minute * 60 + 60)
                runner.drain()
                if is_last:
                    peaks[index] = tracemalloc.get_traced_memory()[1]
                    tracemalloc.stop()
                else:
                    seconds[index].append(time.process_time() - began)
    size = max(WatchSession.objects.values_list("size", flat=True))
    # Medians, because a minute also pays for whatever the site's other streams still have due.
    found = {"days": DAYS, "cost": median(seconds[1]) / median(seconds[0]), "memory": peaks[1] / peaks[0]}
    print(json.dumps(found | {"packing_s": streams[1][1], "hour_bytes": size}))

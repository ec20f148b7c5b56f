"""Keeps the demo ward alive: its patients wear simulated bands, which send as any other device does."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from monitor.demo import recordings, ward
from monitor.demo.stories import REPEATS_EVERY, STORIES, Story
from monitor.live import devices, status
from monitor.live.errors import Refused
from monitor.live.models import Device
from monitor.live.streams import batches, minutes, pieces
from monitor.live.streams.batches import Samples
from monitor.patients.models import Patient
from monitor.uploads import retention
from monitor.uploads.merging import Span
from rrcore.signals import Signals

NAME = "Simulated band"
SENT_EVERY = timedelta(seconds=20)
# The simulator makes this many minutes at a time.
BLOCK_MINUTES = 10
LEAD_IN = timedelta(minutes=2)
# A little sooner than NEWS2 stops counting the last set.
OBSERVED_EVERY = timedelta(minutes=50)
GIVES_WAY_FOR = timedelta(hours=1)
BATTERY_HOURS = 21


class Bands:
    """`began` is the moment up to which the stories are told as history."""

    def __init__(self, began: datetime) -> None:
        self.began = began.replace(second=0, microsecond=0)
        self._blocks: dict[str, tuple[datetime, Signals]] = {}

    def send(self, now: datetime) -> None:
        """Everything up to `now`."""
        stories = {story.mrn: story for story in STORIES if story.rr and not story.silent_for}
        # A real patient may happen to have one of these record numbers.
        for patient in Patient.objects.filter(mrn__in=stories, simulated=True, ward__isnull=False):
            try:
                self._send(patient, stories[patient.mrn], now)
            except Refused:
                continue  # Removed or discharged just now.

    def _send(self, patient: Patient, story: Story, now: datetime) -> None:
        device = (
            patient.devices.filter(name=NAME, added_by=None).first() or devices.add(patient, NAME, None)[0]
        )
        if device.revoked_at:
            return
        if status.streaming().filter(patient=patient).exclude(pk=device.pk).exists():
            # It would hide the silence of the band that somebody has connected.
            devices.revoke(device, None)
            return
        if _has_data_from_a_visitor(patient, device, now):
            Device.objects.filter(pk=device.pk).update(break_from=now, break_until=now + 3 * SENT_EVERY)
            return
        if device.break_until and device.break_until > now:
            return
        earliest = now.replace(second=0, microsecond=0) - LEAD_IN
        sent = list(self._samples(story, max(device.sampled_until or earliest, earliest), now))
        hours = (now - self.began) / timedelta(hours=1) + story.age
        battery = round(100 - 85 * (hours % BATTERY_HOURS) / BATTERY_HOURS)
        batches.store(device, [ppg for ppg, _ in sent], [acc for _, acc in sent], battery)
        if now.second == 0 and now.minute % 5 == 0:
            ward.observe(patient, story, now, unless_within=OBSERVED_EVERY)
            _remove_old_signals(device, now)

    def _samples(self, story: Story, since: datetime, until: datetime) -> Iterator[tuple[Samples, Samples]]:
        while since < until:
            start, block = self._block(story, since)
            end = min(until, start + BLOCK_MINUTES * recordings.MINUTE)
            part = block.cut((since - start).total_seconds(), (end - start).total_seconds())
            assert part.acc is not None and part.acc_fs
            yield Samples(since, part.fs, part.ppg), Samples(since, part.acc_fs, part.acc)
            since = end

    def _block(self, story: Story, time: datetime) -> tuple[datetime, Signals]:
        minute = minutes.completed_by(time)
        start = minutes.time_of(minute - minute % BLOCK_MINUTES)
        if story.mrn not in self._blocks or self._blocks[story.mrn][0] != start:
            told_from = self.began + max((start - self.began) // REPEATS_EVERY, 0) * REPEATS_EVERY
            span = Span(start, start + BLOCK_MINUTES * recordings.MINUTE)
            self._blocks[story.mrn] = (start, recordings.signals_of(story, span, told_from))
        return self._blocks[story.mrn]


def _has_data_from_a_visitor(patient: Patient, own: Device, now: datetime) -> bool:
    """Newer simulated minutes would bury what somebody is trying out."""
    lately = now - GIVES_WAY_FOR
    uploads = patient.sessions.uploads().filter(uploaded_by__isnull=False, created_at__gt=lately)
    return uploads.exists() or patient.devices.exclude(pk=own.pk).filter(heard_at__gt=lately).exists()


def _remove_old_signals(device: Device, now: datetime) -> None:
    """Or a demo that is left running would fill the disk."""
    for session in retention.with_files_before(now - recordings.HISTORY) & pieces.sessions_of(device):
        retention.remove_files(session)

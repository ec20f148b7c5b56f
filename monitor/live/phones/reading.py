"""A sync's job. It cuts the post into small parts, and then stores one at each turn, the newest first."""

import gzip
import io
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import groupby

from django.utils import timezone

from monitor.live.errors import Refused
from monitor.live.models import Device, Sync, SyncPart
from monitor.live.phones import posts, rates, thinning, values
from monitor.live.phones.syncs import BLOCK_BYTES
from monitor.live.phones.thinning import Value
from monitor.live.streams import limits
from monitor.patients import audit
from monitor.patients.signals import facts_changed
from monitor.vitals import charting
from monitor.vitals.models import Observation, Workout
from monitor.work import queue
from monitor.work.models import Job
from rrcore import RefusedFile
from rrcore.live.phone_apps import Report

# A part is one transaction, which on SQLite keeps every other writer waiting.
PART_VALUES, PART_HOURS = 200, 12
# A part this new never waits for room, and is reviewed at once. Older parts share one review, after the last
# of them, because a review goes through everything since the oldest news.
PRESENT = timedelta(hours=6)
# What a value's row and its indexes take.
VALUE_BYTES = 300
WAIT_FOR_ROOM = timedelta(minutes=10)
NO_ROOM = "Its older values wait: the disk is full, or it has stored its limit for today."


def run(job: Job) -> None:
    sync = Sync.objects.select_related("device__patient__ward").filter(pk=job.subject).first()
    if sync is None:
        queue.end(job)
        return
    if sync.body is not None:
        _cut_up(job, sync)
    parts = list(sync.parts.order_by("pk")[:2])
    must_wait = bool(parts) and not _store(job, sync, parts[0])
    is_last = len(parts) < 2 and not must_wait
    if sync.news_until and (is_last or must_wait or timezone.now() - sync.news_until <= PRESENT):
        audit.record(None, "recorded a device’s values", sync.device.patient, str(sync.device))
        facts_changed.send(Sync, patient_id=job.patient_id, since=sync.news_since)
        sync.news_since = sync.news_until = None
    with queue.holding(job):
        if is_last:
            sync.delete()
            queue.end(job)
            return
        sync.save(update_fields=["news_since", "news_until"])
        if must_wait:
            queue.pause(job, WAIT_FOR_ROOM, counts=False)
        else:
            queue.go_on(job)
    queue.give_way()


def _cut_up(job: Job, sync: Sync) -> None:
    with gzip.GzipFile(fileobj=io.BytesIO(sync.body or b"")) as body:
        try:
            report = posts.read(sync, iter(partial(body.read, BLOCK_BYTES), b""))
            problem = _problem_of(report)
        except RefusedFile as refusal:
            report, problem = Report(), f"Its last post could not be read. {refusal}"
    charted = {one for (field, _), table in report.tables.items() for one in thinning.charted(field, table)}
    parts = [SyncPart(sync=sync, values=part) for part in _in_parts(charted)]
    workouts = _new_workouts(sync, report)
    with queue.holding(job):
        SyncPart.objects.bulk_create(parts)
        Workout.objects.bulk_create(workouts, ignore_conflicts=True)
        Device.objects.filter(pk=sync.device_id).update(sync_problem=problem)
        sync.body = None
        _note_news(sync, [workout.start for workout in workouts])
        sync.save()


def _problem_of(report: Report) -> str:
    said = ["Its last post was damaged part of the way through."] if report.is_broken else []
    if report.left_out:
        said.append(f"Left out of its last post: {posts.left_out_in_words(report)}.")
    return " ".join(said)


def _in_parts(charted: set[Value]) -> Iterator[list[Value]]:
    """Whole hours, the newest first."""
    part: list[Value] = []
    newest_first = sorted(charted, key=lambda value: value[:3], reverse=True)
    for hour, of_hour in groupby(newest_first, key=lambda value: value.seconds // 3600):
        if part and (len(part) >= PART_VALUES or part[0].seconds // 3600 - hour >= PART_HOURS):
            yield part
            part = []
        part += of_hour
    if part:
        yield part


def _new_workouts(sync: Sync, report: Report) -> list[Workout]:
    sent = {
        (datetime.fromtimestamp(since, UTC), datetime.fromtimestamp(until, UTC))
        for since, until in report.workouts
    }
    if not sent:
        return []
    device, stored = sync.device, sync.device.workouts.filter(start__gte=min(sent)[0])
    return [
        Workout(patient_id=device.patient_id, device=device, start=start, end=end)
        for start, end in sent - set(stored.values_list("start", "end"))
        if start < min(sync.received_at, device.withdrawn_from or sync.received_at)
    ]


def _store(job: Job, sync: Sync, part: SyncPart) -> bool:
    """False if it must wait for room. The present never waits, since it may hold an emergency.

    What is new is worked out before the lock is taken: the job's series keeps other syncs out.
    """
    device, sent = sync.device, [Value(*each) for each in part.values]
    if device.withdrawn_from:
        sent = [value for value in sent if value.time < device.withdrawn_from]
    observations = values.new(device, [value for value in sent if value.field != "rr"])
    hours = rates.new(device, [value for value in sent if value.field == "rr"])
    is_past = all(timezone.now() - value.time > PRESENT for value in sent)
    count = len(observations) + sum(len(hour.rows) for hour in hours)
    with queue.holding(job):
        if count and is_past and not _has_room(device, count):
            return False
        Observation.objects.bulk_create(observations)
        if times := [*(observation.taken_at for observation in observations), *rates.save(device, hours)]:
            charting.rechart(device.patient, min(times), max(times))
            _note_news(sync, times)
            sync.save(update_fields=["news_since", "news_until"])
        part.delete()
    return True


def _has_room(device: Device, values: int) -> bool:
    device = Device.objects.select_for_update(no_key=True).get(pk=device.pk)
    try:
        limits.charge(device, values * VALUE_BYTES, timezone.now())
    except Refused:
        device.sync_problem = NO_ROOM
        device.save(update_fields=["sync_problem"])
        return False
    device.sync_problem = device.sync_problem.removeprefix(NO_ROOM)
    device.save(update_fields=["stored_on", "bytes_stored", "sync_problem"])
    return True


def _note_news(sync: Sync, times: list[datetime]) -> None:
    if known := [*times, *filter(None, [sync.news_since, sync.news_until])]:
        sync.news_since, sync.news_until = min(known), max(known)

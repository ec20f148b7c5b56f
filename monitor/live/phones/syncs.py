"""Accepts a phone app's post. It is stored as it came, and a worker does the rest."""

import gzip
import io
from collections import Counter
from collections.abc import Callable
from functools import partial

from django.db import transaction
from django.db.models import Count, Sum
from django.db.models.functions import Length

from monitor.live.errors import Refused
from monitor.live.models import Device, Sync
from monitor.live.phones import posts
from monitor.live.streams.limits import DISK_FULL, refusing_when_full
from monitor.uploads import receiving
from monitor.uploads.jobs import readings_of
from monitor.work import queue
from monitor.work.models import Job
from rrcore import RefusedFile
from rrcore.live.phone_apps import NO_TIME, NOT_JSON

SYNC = "sync"
# About a month of a pulse every second.
LARGEST_BYTES = 128 * 2**20
# What one device may have waiting. The bytes are compressed, which shrinks an app's JSON to a tenth.
WAITING_BYTES, WAITING_POSTS = 32 * 2**20, 500
# A post is checked this far before it is answered, so that a long one takes hardly longer than a short one.
CHECKED_BYTES = 64 * 2**10
# More than two days of a pulse every five seconds.
LARGE_BYTES = 2 * 2**20
BLOCK_BYTES = 2**18

TOO_LARGE = (
    f"This is more than {LARGEST_BYTES // 2**20} MB. In the app, choose only vital signs, or fewer days."
)


def accept(
    device: Device, app: str, read: Callable[[int], bytes], length: int, aggregation: str = ""
) -> Counter[str]:
    """Store the `length` bytes that `read` gives. Counts what a short post leaves out, by the reason.

    Raises:
        Refused: Nothing was kept, and the message says why.
    """
    if length > LARGEST_BYTES:
        raise Refused(TOO_LARGE, 413)
    # A short post is a few observations, and those are what the disk's reserve is for.
    if not receiving.has_room_for(length) and length > CHECKED_BYTES:
        raise Refused(DISK_FULL, 507)
    sync = Sync(device=device, app=app, aggregation=aggregation[:20])
    start, is_whole = read(CHECKED_BYTES), length <= CHECKED_BYTES
    try:
        report = posts.read(sync, [start], whole=is_whole)
    except RefusedFile as refusal:
        raise Refused(str(refusal)) from None
    if report.is_broken:
        raise Refused(NOT_JSON)
    is_of_use = bool(report.tables or report.workouts)
    # The last record of a long post's start may be cut short of its time.
    if not is_of_use and (report.left_out if is_whole else report.left_out[NO_TIME] > 1):
        # An app shows its owner a failure, but not what a success says.
        raise Refused(f"No record could be used: {posts.left_out_in_words(report)}.")
    if is_of_use or not (is_whole or report.is_test):
        sync.body = _compressed(start, read, length)
        _queue(sync, is_large=length > LARGE_BYTES)
    return report.left_out if is_whole else Counter()


def _compressed(start: bytes, read: Callable[[int], bytes], length: int) -> bytes:
    packed = io.BytesIO()
    with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=1) as body:
        body.write(start)
        for block in iter(partial(read, BLOCK_BYTES), b""):
            body.write(block)
            if packed.tell() > WAITING_BYTES:
                raise Refused(TOO_LARGE, 413)
        if body.tell() < length:
            raise Refused("The post was cut off before it had all arrived. Send it again.", 400)
    return packed.getvalue()


def _queue(sync: Sync, is_large: bool) -> None:
    device = sync.device
    waiting = device.syncs.aggregate(count=Count("pk"), size=Sum(Length("body"), default=0))
    if waiting["size"] > WAITING_BYTES or waiting["count"] >= WAITING_POSTS:
        raise Refused("This device’s earlier posts are still being read. Send this one again later.", 429)
    with refusing_when_full(), transaction.atomic():
        sync.save()
        job = Job(kind=SYNC, subject=sync.pk, patient_id=device.patient_id, is_large=is_large)
        job.series, job.turn = readings_of(device.patient_id), job.turn + waiting["count"] * queue.YIELD
        queue.add(job)

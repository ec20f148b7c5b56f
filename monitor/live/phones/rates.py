"""A phone's respiratory rates are readings. As in a stream, each hour is a session with one chunk."""

from datetime import UTC, datetime, timedelta
from itertools import groupby

from monitor.live.models import Device
from monitor.live.phones.thinning import Value
from monitor.uploads import merging, results
from monitor.uploads.models import Chunk, Reading, WatchSession
from monitor.uploads.results import DEVICE_METHOD, Row
from monitor.vitals import summaries

FORMAT = "phone_app"
SECOND = timedelta(seconds=1)


def new(device: Device, sent: list[Value]) -> list[Chunk]:
    """The chunks of the hours that gain anything, unsaved. Of two rates at one time, the worse is kept."""
    sent = _not_withdrawn(device, sent) if sent else []
    if not sent:
        return []
    hours = {
        datetime.fromtimestamp(hour * 3600, UTC): list(rates)
        for hour, rates in groupby(sent, key=lambda rate: rate.seconds // 3600)
    }
    names = {_fingerprint(device, hour): hour for hour in hours}
    sessions = WatchSession.objects.filter(
        patient=device.patient_id, fingerprint__in=names, withdrawn_at=None
    )
    stored = {
        chunk.recording_start: chunk
        for chunk in Chunk.objects.select_related("session").filter(session__in=sessions)
    }
    chunks = [(stored.get(hour) or _begin(device, hour), rates) for hour, rates in hours.items()]
    return [chunk for chunk, rates in chunks if _add(chunk, rates)]


def save(device: Device, chunks: list[Chunk]) -> list[datetime]:
    """Call it inside `locked`. Gives the first and last time at which readings may have changed."""
    if not chunks:
        return []
    begun = [chunk for chunk in chunks if not chunk.pk]
    for chunk in (chunk for chunk in chunks if chunk.pk):
        chunk.save(update_fields=["rows", "since", "until"])
        chunk.session.save(update_fields=["started_at", "ended_at"])
    WatchSession.objects.bulk_create(chunk.session for chunk in begun)
    Chunk.objects.bulk_create(begun)
    span = merging.Span(min(chunk.since for chunk in chunks), max(chunk.until for chunk in chunks))
    merging.revise_device_rates(device.patient_id, span)
    summaries.refresh(device.patient, *span)
    return list(span)


def _not_withdrawn(device: Device, sent: list[Value]) -> list[Value]:
    """Rates that a nurse has withdrawn do not come back when the phone resends its last days.

    An hour of them is known by its first and last time, so another wearer's rates of that hour are kept.
    """
    times = {rate.time for rate in sent}
    withdrawn = device.patient.sessions.filter(
        method=DEVICE_METHOD,
        uploaded_by=None,
        withdrawn_at__isnull=False,
        started_at__lte=max(times),
        ended_at__gte=min(times),
    )
    spans = [
        (since, until)
        for since, until, hour in withdrawn.values_list("started_at", "ended_at", "stream_hour")
        if since and until and (hour is None or {since, until - SECOND} <= times)
    ]
    return [rate for rate in sent if not any(since <= rate.time <= until for since, until in spans)]


def _fingerprint(device: Device, hour: datetime) -> str:
    return f"rates of device {device.pk} at {hour.timestamp():.0f}"


def _begin(device: Device, hour: datetime) -> Chunk:
    session = WatchSession(
        patient_id=device.patient_id,
        fingerprint=_fingerprint(device, hour),
        options={"device": device.pk},
        stream_hour=hour,
        status=WatchSession.Status.DONE,
        progress=1,
        format=FORMAT,
        method=DEVICE_METHOD,
    )
    return Chunk(session=session, published=True, recording_start=hour, method=DEVICE_METHOD)


def _add(chunk: Chunk, rates: list[Value]) -> bool:
    """Whether the chunk has changed."""
    old = results.rows_of(chunk)
    sent = [
        Row(Reading.Source.SPOT.value, rate.seconds % 3600, rate.seconds % 3600, rate.level) for rate in rates
    ]
    worst = {row.start_s: row for row in sorted([*sent, *old], key=lambda row: results.rate_gravity(row.rr))}
    rows = [worst[start_s] for start_s in sorted(worst)]
    chunk.rows = [row[:4] for row in rows]
    chunk.since = chunk.session.started_at = chunk.recording_start + rows[0].start_s * SECOND
    chunk.until = chunk.session.ended_at = chunk.recording_start + (rows[-1].start_s + 1) * SECOND
    return rows != old

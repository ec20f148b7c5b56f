"""Reads one patient's facts from the database, in a fixed number of queries."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q

from monitor.alerts import thresholds
from monitor.alerts.models import AlertEvent
from monitor.alerts.rules.dips import DIPPING_SIGNS, LOOKED_BACK
from monitor.alerts.rules.facts import (
    AwaitedCheckIns,
    Complaint,
    Dip,
    Doubt,
    Facts,
    Flags,
    Resolution,
    Stream,
    Upload,
)
from monitor.alerts.rules.scores import GRAVE_BELOW
from monitor.live import status as streams
from monitor.live.models import Device
from monitor.patients.models import Patient
from monitor.uploads.models import WatchSession
from monitor.uploads.sampling_check import Verdict
from monitor.vitals import loading, signs
from monitor.vitals.baseline import History
from monitor.vitals.nights import nights_of
from monitor.vitals.precedence import minute_of
from monitor.vitals.summaries import hour_of
from monitor.work.models import Heartbeat

BEFORE_ADMISSION = timedelta(days=7)


def horizon_of(patient: Patient) -> datetime:
    return minute_of(patient.admitted_at - BEFORE_ADMISSION)


def measured_facts(patient: Patient, since: datetime, now: datetime) -> Facts:
    """The part that thresholds bear on."""
    return Facts(
        now=now,
        since=since,
        horizon=horizon_of(patient),
        admitted_at=patient.admitted_at,
        flags=Flags(patient.birth_date, patient.pregnant, patient.spo2_scale),
        limits=thresholds.dated_limits(patient, since, now),
        baseline=History.load(patient, since, now),
        minutes=loading.minutes_since(patient.pk, since),
        entries=loading.entries_since(patient.pk, since),
        resolutions=_resolutions(patient, since),
    )


def facts_of(patient: Patient, since: datetime, now: datetime) -> Facts:
    senders = list(patient.devices.all())
    devices = [device for device in senders if device.sampled_until]
    stream, awaited = _stream(devices, patient, now), _awaited(patient, now)
    is_missing = (stream and now - stream.signal_at > streams.LIVE_FOR) or (awaited and awaited.times[1:])
    return replace(
        measured_facts(patient, since, now),
        complaints=_complaints(patient, since),
        doubts=_doubts(patient),
        dips=_dips(patient, now) if senders else [],
        nights=nights_of(patient, now),
        uploads=_uploads(patient, devices),
        stream=stream,
        awaited=awaited,
        outage=_last_outage() if is_missing else None,
    )


def _last_outage() -> tuple[datetime, datetime] | None:
    outages: Any = Heartbeat.objects.exclude(outage_from=None).values_list("outage_from", "outage_until")
    return outages.first()


def _resolutions(patient: Patient, since: datetime) -> list[Resolution]:
    undone = AlertEvent.Action.UNANSWERED
    steps = AlertEvent.objects.filter(alert__patient=patient.pk, time__gte=since, seen__isnull=False)
    steps = steps.filter(action__in=[AlertEvent.Action.RESOLVED, undone], call__struck_at=None)
    rows = steps.values_list("time", "seen", "action")
    return [Resolution(time, seen, action == undone) for time, seen, action in rows]


def _complaints(patient: Patient, since: datetime) -> list[Complaint]:
    complaints = []
    for check_in in patient.check_ins.not_struck().filter(time__gte=since).reverse():
        if check_in.warnings:
            observation = check_in.observation
            measured = signs.briefs(observation) if observation and not observation.struck_at else []
            measured = [words for words in measured if words != "ACVPU A"]  # That is only "not confused".
            complaints.append(Complaint(check_in.pk, check_in.time, check_in.warnings, measured))
    return complaints


def _doubts(patient: Patient) -> list[Doubt]:
    waiting = patient.check_ins.not_struck().filter(time__gte=patient.admitted_at, doubts__isnull=False)
    return [
        Doubt(pk, time, sign, doubts[field])
        for pk, time, doubts in waiting.reverse().values_list("pk", "time", "doubts")
        for sign, field in signs.FIELDS.items()
        if doubts and doubts.get(field)
    ]


def _dips(patient: Patient, now: datetime) -> list[Dip]:
    brief = patient.observations.brief().filter(taken_at__gte=now - LOOKED_BACK)
    return [
        Dip(pk, time, sign, level)
        for pk, time, *levels in brief.reverse().values_list("pk", "taken_at", *DIPPING_SIGNS)
        for sign, level in zip(DIPPING_SIGNS, levels, strict=True)
        if level is not None and level <= GRAVE_BELOW[sign]
    ]


def _uploads(patient: Patient, devices: list[Device]) -> list[Upload]:
    in_doubt = Q(patient=patient.pk, sampling_check__verdict=Verdict.DIFFERS.value)
    unsettled = ~Q(status=WatchSession.Status.DONE) | Q(has_twin=True) | in_doubt
    wanted = unsettled & Q(patient=patient.pk, stream_hour=None)
    for device in devices:
        if device.read_until and not device.revoked_at:
            last_hour = hour_of(device.read_until - timedelta.resolution)
            wanted |= in_doubt & Q(stream_hour=last_hour, options__device=device.pk)
    uploads = WatchSession.objects.filter(wanted, withdrawn_at=None)
    return list(map(Upload._make, uploads.order_by("pk").values_list(*Upload._fields)))


def _stream(devices: list[Device], patient: Patient, now: datetime) -> Stream | None:
    """A device that the patient removed is a signal lost, until another has sent one."""
    last = max(devices, key=streams.signal_at, default=None)
    if last and last.revoked_at and last.revoked_by_patient and last.revoked_at >= patient.admitted_at:
        return Stream(streams.signal_at(last), last.break_until, False, last.battery, removed_by_patient=True)
    if best := streams.best_of((device for device in devices if not device.revoked_at), now).get(patient.pk):
        return Stream(best.signal_at, best.until, best.state == streams.State.NOT_WORN, best.battery, False)
    return None


def _awaited(patient: Patient, now: datetime) -> AwaitedCheckIns | None:
    if schedule := getattr(patient, "schedule", None):
        return AwaitedCheckIns(schedule.awaited(now), schedule.grace, bool(schedule.reminder_error))
    return None

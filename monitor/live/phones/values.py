"""Which of a phone's values add anything to the record, as observations."""

from collections import defaultdict
from datetime import datetime, timedelta

from monitor.live.models import Device
from monitor.live.phones.thinning import DENSE, Value, band
from monitor.vitals import signs
from monitor.vitals.models import DEVICE_MEASUREMENTS, Observation
from monitor.vitals.precedence import Origin

# A pulse or SpO2 that scores nothing, and stays as it is, is charted once in this long.
PERIOD_S = 300


def new(device: Device, sent: list[Value]) -> list[Observation]:
    """Phones send the same day many times. What is stored adds nothing, even if it was struck out since."""
    if not sent:
        return []
    stored = _stored(device, min(value.time for value in sent), max(value.time for value in sent))
    known, repeated = {value[:3] for value, _ in stored if not value.is_brief}, {value[:3] for value in sent}
    # Another device's values stand only for the same records, since they may be withdrawn.
    periods: defaultdict[tuple[str, int], list[Value]] = defaultdict(list)
    for value, sender in stored:
        if sender in (device.pk, None) or value[:3] in repeated:
            periods[value.field, value.seconds // PERIOD_S].append(value)
    added = []
    for value in sorted(sent, key=lambda value: (*value[:3], value.is_brief)):
        period = periods[value.field, value.seconds // PERIOD_S]
        if value[:3] not in known and not (value.field in DENSE and _is_said(value, period)):
            known.add(value[:3])
            period.append(value)
            added.append(_observation(device, value))
    return added


def _is_said(value: Value, period: list[Value]) -> bool:
    """Whether the chart already shows as much for its minute, or for the last one before it."""
    minute = value.seconds // 60
    earlier = [one.seconds // 60 for one in period if one.seconds // 60 <= minute]
    last = minute if band(value.field, value.level) else max(earlier, default=minute)
    shown = [one for one in period if one.seconds // 60 == last]
    alike = [one for one in shown if _is_alike(one, value)]
    # After a minute that held a dip as well, the same level again is a recovery.
    return bool(alike) and (last == minute or alike == shown)


def _is_alike(stored: Value, value: Value) -> bool:
    sign = signs.SIGNS[value.field]
    is_near = abs(stored.level - value.level) < sign.step(1 if value.level > stored.level else -1)
    # A dip that was brief in one post may prove longer in the next.
    has_grown = stored.is_brief and not value.is_brief
    is_same_band = band(value.field, stored.level) == band(value.field, value.level)
    return is_near and is_same_band and not has_grown


def _stored(device: Device, since: datetime, until: datetime) -> list[tuple[Value, int | None]]:
    """Each with the id of its device."""
    span = (since - timedelta(seconds=PERIOD_S), until + timedelta(minutes=1))
    rows = Observation.objects.filter(patient=device.patient_id, origin=Origin.DEVICE, taken_at__range=span)
    return [
        (Value(int(row["taken_at"].timestamp()), field, row[field], None, row["lasted_s"]), row["device"])
        for row in rows.values("taken_at", "device", "lasted_s", *DEVICE_MEASUREMENTS)
        for field in DEVICE_MEASUREMENTS
        if row[field] is not None
    ]


def _observation(device: Device, value: Value) -> Observation:
    return Observation(
        patient_id=device.patient_id,
        device_id=device.pk,
        origin=Origin.DEVICE.value,
        spo2_scale=device.patient.spo2_scale,
        taken_at=value.time,
        diastolic_bp=value.diastolic,
        lasted_s=value.lasted_s,
        **{value.field: value.level},
    )

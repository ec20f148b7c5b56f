"""One alert for each spell of a raised NEWS2 score, a dangerous value or a value past its limit.

Anybody's values can begin a spell. One that a person's value helped to begin ends only on a nurse's.
"""

from copy import deepcopy
from datetime import datetime, timedelta

from django.db.models import QuerySet

from monitor.alerts import lifecycle
from monitor.alerts.concerns import Concern, concern_of, taken_by_nurse
from monitor.alerts.models import Alert
from monitor.alerts.rules.kinds import Kind, has_worsened
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.sign_limits import SIGN_LIMITS
from monitor.alerts.rules.timing import is_old
from monitor.alerts.rules.tracking import RECOVERY_MINUTES
from monitor.patients.compiled import compiled
from monitor.patients.models import Patient
from monitor.vitals.assessment import RECENT, Assessment, assessment_at
from monitor.vitals.models import Observation
from monitor.vitals.precedence import Origin
from monitor.vitals.signs import SIGNS, steps_worse
from rrcore import news2

KINDS = (Kind.NEWS2, Kind.DANGER, Kind.SIGN_LIMIT)
# How many later observations are searched for the end of a spell that is known late.
MOST_SEARCHED = 24


def review(patient: Patient, assessment: Assessment, limits: Limits, now: datetime) -> None:
    """Review how the patient stood at one moment. After the present's, any concern has its alert."""
    if is_past := assessment.now < now:
        alert = _spells(patient.pk).filter(started_at__lte=assessment.now).last()
    else:
        alert = next(iter(_last_spell(patient.pk)), None)
    if alert and is_past and assessment.now < (alert.ended_at or alert.last_seen_at):
        return
    concern = concern_of(assessment, limits)
    if alert and alert.ended_at is None:
        _follow_improvement(alert, assessment)
    if concern is None:
        if alert and alert.ended_at is None and (time := _recovered_at(alert, assessment)):
            _recover(alert, time, now)
    elif alert is None or (alert.ended_at and concern.seen_at > alert.ended_at):
        _begin(patient, concern, concern.seen_at, limits, now)
    elif alert.ended_at:
        _resume(alert, concern, limits, now)
    elif alert.state != Alert.State.RESOLVED:
        _update(alert, concern, limits, now)
    elif _is_news(alert, concern, limits):
        _begin(patient, concern, max(concern.seen_at, alert.last_seen_at), limits, now)


def follow_strike(patient: Patient, limits: Limits, entry: Observation, now: datetime) -> None:
    for alert in _resting_on(patient, entry.taken_at, entry.taken_at):
        _rebuild(alert, limits, now, "The observation behind this alert was struck out.")
    last = _spells(patient.pk).last()
    if last and last.recovered and last.ended_at == entry.taken_at and last.resolved_by_id is None:
        _undo_end(last)
        lifecycle.reopen(last, now, "The observation that showed recovery was struck out.")


def follow_readings(
    patient: Patient, limits: Limits, since: datetime, until: datetime, now: datetime
) -> None:
    """Only the loss of its own readings takes anything from an alert. Calmer ones beside them do not."""
    for alert in _resting_on(patient, since, until):
        readings = set(alert.evidence.get("measured", {}).values()) - {0}
        if readings and patient.readings.filter(pk__in=readings).count() < len(readings):
            concern = concern_of(assessment_at(patient, alert.last_seen_at), limits)
            if not (concern and concern.measured):
                _rebuild(alert, limits, now, "The data behind this alert was withdrawn.")


def _spells(patient_id: int) -> QuerySet[Alert]:
    return Alert.objects.filter(patient=patient_id, kind__in=KINDS, withdrawn=False).order_by(
        "last_seen_at", "pk"
    )


@compiled
def _last_spell(patient_id: int) -> QuerySet[Alert]:
    return _spells(patient_id).reverse()[:1]


def _resting_on(patient: Patient, since: datetime, until: datetime) -> list[Alert]:
    return [
        one
        for one in _unresolved(patient.pk)
        if one.last_seen_at >= since and one.started_at <= until + RECENT
    ]


@compiled
def _unresolved(patient_id: int) -> QuerySet[Alert]:
    return Alert.objects.unresolved().filter(patient=patient_id, kind__in=KINDS)


def _begin(patient: Patient, concern: Concern, start: datetime, limits: Limits, now: datetime) -> None:
    """A score that is known late may have recovered since, or be the start of a spell that has its alert."""
    alert = Alert(
        patient=patient, started_at=start, last_seen_at=start, retrospective=is_old(start, now, limits)
    )
    _take_in(alert, concern)
    following = _spells(patient.pk).filter(started_at__gt=start).first()
    later = patient.observations.standing().filter(
        taken_at__range=(start, following.started_at if following else now)
    )
    for observation in later.exclude(taken_at=start).reverse()[:MOST_SEARCHED]:
        then = assessment_at(patient, observation)
        if concern_of(then, limits) is None and (time := _recovered_at(alert, then)):
            alert.ended_at, alert.evidence["outcome"] = time, "recovered"
            break
    if following and alert.ended_at is None and not _has_worsened(following, concern):
        following.started_at = start
        following.evidence["taken"] = alert.evidence["taken"] | following.evidence.get("taken", {})
        following.save()
    else:
        lifecycle.raise_alert(alert, now)


def _update(alert: Alert, concern: Concern, limits: Limits, now: datetime) -> None:
    why = "It has got worse." if _has_worsened(alert, concern) else ""
    _take_in(alert, concern, must_show=bool(why))
    # An alert that was raised in time does not turn into history by waiting.
    if alert.retrospective and not is_old(alert.last_seen_at, now, limits):
        alert.retrospective, why = False, why or "Newer values show that it went on."
    if why:
        lifecycle.reopen(alert, now, why)
    else:
        alert.save()


def _resume(alert: Alert, concern: Concern, limits: Limits, now: datetime) -> None:
    """The values from before the spell's end still hold: a late entry, a correction or a readmission."""
    _undo_end(alert)
    if alert.resolved_by_id and not _is_news(alert, concern, limits):
        alert.save()
        return
    _take_in(alert, concern, must_show=True)
    alert.retrospective = alert.retrospective and is_old(alert.last_seen_at, now, limits)
    lifecycle.reopen(alert, now, "What ended it no longer stands.")


def _undo_end(alert: Alert) -> None:
    alert.ended_at = None
    alert.evidence.pop("outcome", None)


def _rebuild(alert: Alert, limits: Limits, now: datetime, why_withdrawn: str) -> None:
    """Describe the spell afresh from the measurements that remain."""
    patient, span = alert.patient, (alert.started_at, alert.last_seen_at)
    taken = patient.observations.standing().filter(taken_at__range=span).reverse()
    moments: list[Observation | datetime] = [span[0], *taken, span[1]]
    concerns = list(filter(None, (concern_of(assessment_at(patient, one), limits) for one in moments)))
    if not concerns:
        lifecycle.withdraw(alert, now, why_withdrawn)
        return
    severity, outcome = alert.severity, alert.evidence.get("outcome")
    alert.peak, alert.evidence, alert.last_seen_at = None, {}, concerns[0].seen_at
    for concern in concerns:
        _take_in(alert, concern)
    alert.started_at = min(alert.started_at, alert.last_seen_at)
    if outcome:
        alert.evidence["outcome"] = outcome
    told = alert.announced.get("red", {})
    alert.announced["red"] = {name: value for name, value in told.items() if name in alert.evidence["red"]}
    alert.announced["breaches"] = deepcopy(alert.evidence.get("breaches", {}))
    if alert.severity > severity and alert.ended_at is None:
        lifecycle.reopen(alert, now, "It is worse than it seemed.")
    else:
        alert.save()


def _take_in(alert: Alert, concern: Concern, *, must_show: bool = False) -> None:
    """Values age out of a score, and an incomplete set can hide one: only a new full set lowers an alert."""
    evidence = alert.evidence
    is_lower = alert.peak is not None and (concern.severity, concern.total) < (alert.severity, alert.peak)
    observed_at = concern.observed_at.timestamp() if concern.observed_at else 0
    is_new_set = concern.complete and observed_at > evidence.get("observed_at", 0)
    # Lowering asks as much as a recovery does, or a worse value could lower what a milder one leaves.
    holds = is_lower and not (is_new_set and concern.by_nurse and _all_retaken(alert, concern.by_nurse))
    evidence["observed_at"] = max(observed_at, evidence.get("observed_at", 0))
    if not holds:
        alert.severity, alert.peak = concern.severity, concern.total
    if is_new_set or not holds:
        alert.announced_peak = min(alert.announced_peak or concern.total, concern.total)
    if must_show or not holds:
        alert.kind = concern.kind
        evidence["total"], evidence["complete"] = concern.total, concern.complete
        evidence["parts"] = [[value.label, value.attributed, value.weight] for value in concern.values]
    alert.last_seen_at = max(alert.last_seen_at, concern.seen_at)
    evidence["red"] = evidence.get("red", {}) | concern.red
    if concern.breaches:
        evidence["breaches"] = evidence.get("breaches", {}) | {
            name: {"value": value.value, "limit": limit, "sign": value.label, "text": value.attributed}
            for name, (value, limit) in concern.breaches.items()
        }
    evidence["entry"] = max(evidence.get("entry", 0), concern.entry)
    evidence["taken"] = evidence.get("taken", {}) | {one.name: one.time.isoformat() for one in concern.taken}
    evidence["measured"] = evidence.get("measured", {}) | concern.measured


def _has_worsened(alert: Alert, concern: Concern) -> bool:
    """Any worse value from a person is news. A machine's wander, and must be clearly worse."""
    if concern.severity > alert.severity or has_worsened(concern.kind, alert.announced_peak, concern.total):
        return True
    if alert.kind == Kind.SIGN_LIMIT != concern.kind:
        return True
    if concern.entry > alert.evidence.get("entry", 0) and concern.total > (alert.announced_peak or 0):
        return True
    told, taken = alert.announced.get("red", {}), {value.name: value.value for value in concern.taken}
    for name, value in concern.red.items():
        steps = steps_worse(name, value, told[name]) if name in told else None
        if steps is None or steps >= 1 or (steps > 0 and taken.get(name) == value):
            return True
    return _is_further_past(alert, concern)


def _is_further_past(alert: Alert, concern: Concern) -> bool:
    told = alert.announced.get("breaches", {})
    for name, (value, _) in concern.breaches.items():
        if name not in told:
            return True
        limit, sign = SIGN_LIMITS[name], SIGNS[value.name]
        further = round(limit.excess(value.value, told[name]["value"]), 6)
        step = sign.step_up if limit.side > 0 else sign.step_down
        if further >= step or (further > 0 and value.origin.is_person):
            return True
    return False


def _is_news(alert: Alert, concern: Concern, limits: Limits) -> bool:
    """Whether there is more to it than the nurse who resolved the alert could see."""
    if concern.entry > alert.evidence.get("entry", concern.entry) or _has_worsened(alert, concern):
        return True
    return concern.seen_at - alert.last_seen_at >= timedelta(minutes=limits.persistence_minutes)


def _follow_improvement(alert: Alert, assessment: Assessment) -> None:
    """After SpO2 72 and then 90, 75 is news again. A machine's values are not followed so."""
    told = alert.announced.get("red", {})
    before = dict(told)
    for value in assessment.values:
        if value.name not in told or not value.origin.is_person:
            continue
        if value.weight < news2.RED:
            del told[value.name]
            alert.evidence.get("red", {}).pop(value.name, None)
        elif (steps_worse(value.name, value.value, told[value.name]) or 0) <= -1:
            told[value.name] = value.value
    if told != before:
        alert.save()


def _all_retaken(alert: Alert, by_nurse: dict[str, datetime]) -> bool:
    return all(
        name in by_nurse and by_nurse[name] > datetime.fromisoformat(time)
        for name, time in alert.evidence.get("taken", {}).items()
    )


def _recovered_at(alert: Alert, assessment: Assessment) -> datetime | None:
    """When the patient was seen to recover, if an assessment that gives no concern shows that."""
    by_nurse = taken_by_nurse(assessment)
    taken, measured = alert.evidence.get("taken", {}), alert.evidence.get("measured", {})
    if taken or not measured:
        observed_at = max(by_nurse.values(), default=alert.last_seen_at)
        if not _all_retaken(alert, by_nurse) or observed_at <= alert.last_seen_at:
            return None
        # What the patient or their phone has sent since, the nurse had not seen.
        if any(value.entered and value.time > observed_at for value in assessment.values):
            return None
        if not assessment.not_applicable and alert.kind != Kind.SIGN_LIMIT:
            return None if assessment.total is None else observed_at
        if not measured:
            return observed_at
    settled = alert.last_seen_at + timedelta(minutes=RECOVERY_MINUTES)
    later = [
        value.time
        for value in assessment.values
        if value.name in measured
        and not value.caveat
        and value.time > (alert.last_seen_at if value.origin == Origin.HAND else settled)
    ]
    return max(later) if len(later) == len(measured) else None


def _recover(alert: Alert, time: datetime, now: datetime) -> None:
    alert.ended_at, alert.evidence["outcome"] = time, "recovered"
    if alert.state == Alert.State.ACKNOWLEDGED and alert.acknowledged_at:
        lifecycle.close(alert, now, "Later values gave no cause for an alert.")
    else:
        alert.save()

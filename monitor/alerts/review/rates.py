"""One alert for each episode of the respiratory rate."""

from datetime import datetime, timedelta

from django.db.models import Q, QuerySet

from monitor.alerts import history, lifecycle
from monitor.alerts.models import Alert
from monitor.alerts.rules.bounds import bounds
from monitor.alerts.rules.episodes import Episode, could_breach, find_episodes
from monitor.alerts.rules.kinds import Kind, has_worsened
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.timing import is_old
from monitor.alerts.rules.tracking import LAPSE, MAX_GAP
from monitor.patients.compiled import compiled
from monitor.patients.models import Patient
from monitor.vitals.charting import DISPUTE_REACH
from monitor.vitals.models import Observation, ObservationQuerySet

BREACHES = (Kind.RR_HIGH, Kind.RR_LOW)
KINDS = (*BREACHES, Kind.RR_RISE, Kind.COUNT_BY_HAND)
# Longer than the slowest breach can take to be confirmed.
CONTEXT = timedelta(hours=12)
_SIDES = {"fast": Kind.RR_HIGH, "slow": Kind.RR_LOW}


def review(patient: Patient, limits: Limits, since: datetime, until: datetime, now: datetime) -> None:
    """Review every episode that a change to the rates from `since` to `until` could have touched."""
    if not _is_calm(patient, limits, since, until):
        _review(patient, limits, since, until, now)


def follow_count(patient: Patient, limits: Limits, count: Observation, now: datetime) -> None:
    """A count also answers any request for one, and can show the recovery of an episode that had lapsed."""
    taken_at = count.taken_at
    # Whether it disputes the watch bears on the readings after it.
    review(patient, limits, taken_at, taken_at + DISPUTE_REACH, now)
    lapsed = patient.alerts.filter(kind__in=BREACHES, last_seen_at__lt=taken_at - LAPSE, withdrawn=False)
    closed_since = Q(resolved_at__gte=count.entered_at, resolved_by=None)
    for seen_at in lapsed.filter(Q(resolved_at=None) | closed_since).values_list("last_seen_at", flat=True):
        _review(patient, limits, seen_at, seen_at, now)
    _answer_requests(patient, _last_count(patient), now)


def _is_calm(patient: Patient, limits: Limits, since: datetime, until: datetime) -> bool:
    """Whether no episode is near and none can have begun, as after most minutes of most patients."""
    if _any_alert(patient.pk, since - LAPSE, until + LAPSE):
        return False
    near = (since - 2 * MAX_GAP, until + 2 * MAX_GAP)
    baseline = history.baseline_of(patient, *near)
    return not any(could_breach(sample, limits, baseline) for sample in history.samples_of(patient, *near))


def _review(patient: Patient, limits: Limits, since: datetime, until: datetime, now: datetime) -> None:
    episodes, unclaimed = _whole_episodes(patient, limits, since - LAPSE, until + LAPSE)
    counted_at = _last_count(patient)
    for episode in episodes:
        if episode.kind in BREACHES and episode.is_over(now) and not episode.recovered:
            episode.recovered = _was_counted_clear(patient, episode, limits)
        if alerts := [alert for alert in unclaimed if _stands_for(alert, episode)]:
            unclaimed = [alert for alert in unclaimed if alert not in alerts]
            _update(_merged(alerts, episode, now), episode, limits, now)
        elif episode.kind != Kind.COUNT_BY_HAND or _is_worth_counting(episode, counted_at, limits, now):
            alert = Alert(patient=patient, retrospective=is_old(episode.last_seen, now, limits))
            _describe(alert, episode, now)
            lifecycle.raise_alert(alert, now)
    for alert in unclaimed:
        _retire(alert, now)
    _answer_requests(patient, counted_at, now)


def _answer_requests(patient: Patient, counted_at: datetime | None, now: datetime) -> None:
    if counted_at:
        for alert in patient.alerts.unresolved().filter(kind=Kind.COUNT_BY_HAND, started_at__lte=counted_at):
            lifecycle.withdraw(alert, now, "The rate was counted by hand.")


def _alerts_between(patient_id: int, since: datetime, until: datetime) -> QuerySet[Alert]:
    return Alert.objects.filter(
        patient=patient_id, kind__in=KINDS, started_at__lte=until, last_seen_at__gte=since
    )


@compiled
def _any_alert(patient_id: int, since: datetime, until: datetime) -> QuerySet[Alert, tuple[int]]:
    return _alerts_between(patient_id, since, until).values_list("pk")[:1]


def _whole_episodes(
    patient: Patient, limits: Limits, since: datetime, until: datetime
) -> tuple[list[Episode], list[Alert]]:
    """The episodes and the stored alerts in a span, which grows until it cuts through none of either."""
    context = CONTEXT
    while True:
        alerts = list(_alerts_between(patient.pk, since, until))
        loaded = (since - context, until + context)
        found = find_episodes(
            history.samples_of(patient, *loaded), limits, history.baseline_of(patient, *loaded)
        )
        episodes = [
            episode for episode in found if any(part.overlaps(since, until) for part in _parts(episode))
        ]
        edges = [edge for alert in alerts for edge in (alert.started_at, alert.last_seen_at)]
        edges += [
            edge for episode in episodes for part in _parts(episode) for edge in (part.start, part.last_seen)
        ]
        if all(since <= edge <= until for edge in edges):
            return episodes, alerts
        since, until, context = min(since, *edges), max(until, *edges), 2 * context


def _parts(episode: Episode) -> list[Episode]:
    return [episode, *episode.absorbed]


def _stands_for(alert: Alert, episode: Episode) -> bool:
    return any(
        alert.kind == part.kind
        and alert.evidence.get("side") == part.evidence.get("side")
        and part.overlaps(alert.started_at, alert.last_seen_at)
        for part in _parts(episode)
    )


def _merged(alerts: list[Alert], episode: Episode, now: datetime) -> Alert:
    # The least dealt-with alert survives, so that a merge never takes one off the board.
    states = Alert.State.values
    alert, *twins = sorted(
        alerts, key=lambda one: (one.kind != episode.kind, states.index(one.state), one.pk)
    )
    for twin in twins:
        lifecycle.merge(alert, twin, now)
    return alert


def _describe(alert: Alert, episode: Episode, now: datetime) -> None:
    alert.kind = episode.kind
    alert.severity = episode.severity
    alert.started_at = episode.start
    alert.last_seen_at = episode.last_seen
    alert.ended_at = episode.last_seen if episode.is_over(now) else None
    alert.peak = episode.evidence.get("peak")
    alert.evidence = dict(episode.evidence)
    if alert.ended_at and episode.kind != Kind.COUNT_BY_HAND:
        alert.evidence["outcome"] = "recovered" if episode.recovered else "lapsed"


def _update(alert: Alert, episode: Episode, limits: Limits, now: datetime) -> None:
    why = _reason_to_reopen(alert, episode, limits, now)
    just_recovered = episode.recovered and not alert.recovered
    _describe(alert, episode, now)
    if why or alert.retrospective:
        alert.retrospective = is_old(episode.last_seen, now, limits)
    if why:
        lifecycle.reopen(alert, now, why)
    elif just_recovered and alert.state == Alert.State.ACKNOWLEDGED and alert.acknowledged_at:
        lifecycle.close(alert, now, "The rate came back inside the limit.")
    else:
        alert.save()


def _reason_to_reopen(alert: Alert, episode: Episode, limits: Limits, now: datetime) -> str | None:
    is_count = episode.kind == Kind.COUNT_BY_HAND
    if is_count and not _is_worth_counting(episode, _last_count(alert.patient), limits, now):
        return None
    if alert.withdrawn:
        return "The readings show this episode again."
    if _has_worsened(alert, episode):
        return "It has got worse."
    if (
        alert.retrospective
        and not is_old(episode.last_seen, now, limits)
        and episode.last_seen > alert.last_seen_at
    ):
        return "Newer readings show that it went on."
    if alert.resolved_at is None:
        return None
    if _went_on(alert, episode, limits):
        return "It went on after the alert was resolved."
    if (
        alert.resolved_by_id is None
        and not episode.recovered
        and (alert.recovered or not episode.is_over(now))
    ):
        return "What resolved it no longer stands."
    return None


def _has_worsened(alert: Alert, episode: Episode) -> bool:
    """Any worse count is news. A machine's rate wanders, and must be clearly worse."""
    side, told = _SIDES.get(episode.evidence.get("side", ""), episode.kind), alert.announced_peak
    peak = episode.evidence.get("peak")
    if episode.severity > alert.severity or has_worsened(side, told, peak):
        return True
    # Pauses give no rate to compare: they are news after slow breathing, and it is after them.
    if ("paused" in episode.evidence and "paused" not in alert.evidence) or (
        alert.peak is None and peak is not None
    ):
        return True
    # The peak of exercise must not hide a rise at rest.
    told = alert.announced.get("at_rest", told)
    if has_worsened(side, told, episode.evidence.get("at_rest")):
        return True
    sign = -1 if side == Kind.RR_LOW else 1
    return told is not None and any(one.by_hand and sign * (one.rr - told) > 0 for one in episode.breaches)


def _went_on(alert: Alert, episode: Episode, limits: Limits) -> bool:
    """Whether there is more to it than whoever resolved it could see, whenever that was measured."""
    known = alert.announced or alert.evidence
    if any(episode.evidence.get(tally, 0) > known.get(tally, 0) for tally in ("counts", "reported")):
        return True
    seen_at = datetime.fromisoformat(known["seen_at"]) if "seen_at" in known else alert.resolved_at
    return seen_at is not None and episode.lasted_from(seen_at, limits.persistence_minutes)


def _retire(alert: Alert, now: datetime) -> None:
    """The rules no longer find this episode. Unless its data has gone, that is for a nurse to judge."""
    if alert.state == Alert.State.RESOLVED:
        return
    if alert.kind == Kind.COUNT_BY_HAND:
        lifecycle.withdraw(alert, now, "The readings no longer call for a count.")
    elif not _data_remains(alert):
        lifecycle.withdraw(alert, now, "The data behind this alert was withdrawn.")
    else:
        alert.ended_at = alert.last_seen_at
        alert.evidence["outcome"] = "unsupported"
        alert.save()


def _data_remains(alert: Alert) -> bool:
    readings = alert.patient.readings.filter(
        time__gte=alert.started_at, time__lt=alert.last_seen_at, source__in=history.ALERTING_SOURCES
    )
    if any(map(alert.evidence.get, ("minutes", "weak", "paused"))) and readings.exists():
        return True
    past_limit = {"rr__gte" if alert.kind == Kind.RR_HIGH else "rr__lte": alert.evidence.get("limit", 0)}
    counts = _counts(alert.patient).filter(taken_at__range=(alert.started_at, alert.last_seen_at))
    return bool(alert.evidence.get("counts")) and counts.filter(**past_limit).exists()


def _counts(patient: Patient) -> ObservationQuerySet:
    return patient.observations.standing().filter(rr__isnull=False)


def _last_count(patient: Patient) -> datetime | None:
    return _counts(patient).by_nurses().values_list("taken_at", flat=True).first()


def _was_counted_clear(patient: Patient, episode: Episode, limits: Limits) -> bool:
    high, low = bounds(limits)
    clear = (
        Q(rr__lte=high.limit - high.margin)
        if episode.kind == Kind.RR_HIGH
        else Q(rr__gte=low.limit + low.margin)
    )
    return _counts(patient).by_nurses().filter(clear, taken_at__gt=episode.last_seen).exists()


def _is_worth_counting(episode: Episode, counted_at: datetime | None, limits: Limits, now: datetime) -> bool:
    # Nobody can count the past.
    return not is_old(episode.last_seen, now, limits) and (counted_at is None or counted_at < episode.start)

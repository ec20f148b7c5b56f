"""What a set of limits would have raised over the last week. The workers replay it, a patient at a time."""

from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise
from math import ceil

from django.utils import timezone

from monitor.alerts.facts import measured_facts
from monitor.alerts.models import Preview, Threshold
from monitor.alerts.rules.catalogue import Kind
from monitor.alerts.rules.facts import DatedLimits, Facts
from monitor.alerts.rules.judge import Progress, judge
from monitor.alerts.rules.limits import Limits
from monitor.alerts.thresholds import Levels, patients_under
from monitor.patients.models import Patient
from monitor.work import queue
from monitor.work.models import Job

REPLAY = "preview"
WEEK = timedelta(days=7)
MOST_PATIENTS = 50
KEPT_FOR = timedelta(hours=1)
# Those that the limits bear on.
KINDS = (Kind.RR_HIGH, Kind.RR_LOW, Kind.RR_RISE, Kind.NEWS2, Kind.SIGN_LIMIT, Kind.STALE, Kind.COUNT_BY_HAND)


def begin(draft: Threshold) -> Preview:
    Preview.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
    ids = list(patients_under(draft).values_list("pk", flat=True))
    chosen = ids[:: ceil(len(ids) / MOST_PATIENTS) or 1]
    preview = Preview.objects.create(
        ward=draft.ward, patient=draft.patient, values=draft.values, patients=len(ids), waiting=chosen
    )
    queue.add(Job(kind=REPLAY, subject=preview.pk, turn=timezone.now() + queue.YIELD, is_large=True))
    return preview


def replay_next(job: Job) -> None:
    """Replay one patient."""
    if (preview := Preview.objects.exclude(waiting=[]).filter(pk=job.subject).first()) is None:
        queue.end(job)
        return
    counts = {name: Counter(getattr(preview, name)) for name in ("stored", "proposed")}
    if patient := Patient.objects.filter(pk=preview.waiting[0]).first():
        rows, now = list(Threshold.objects.current()), preview.created_at
        draft = Threshold(ward_id=preview.ward_id, patient_id=preview.patient_id, **preview.values)
        facts = measured_facts(patient, now - WEEK, now)
        for name, levels in (("stored", Levels(rows)), ("proposed", Levels(rows, draft))):
            counts[name] += _alerts(facts, levels.of(patient, patient.ward_id, now))
    with queue.holding(job):
        Preview.objects.filter(pk=preview.pk).update(
            replayed=preview.replayed + 1, waiting=preview.waiting[1:], **counts
        )
        queue.go_on(job)


def table(preview: Preview) -> list[tuple[str, int, int]]:
    rows = [(kind.label, preview.stored.get(kind, 0), preview.proposed.get(kind, 0)) for kind in KINDS]
    return [*rows, ("All alerts", sum(row[1] for row in rows), sum(row[2] for row in rows))]


def _alerts(facts: Facts, limits: Limits) -> Counter[str]:
    findings = judge(replace(facts, limits=DatedLimits([], [limits])), Progress()).findings
    own = [one for one in findings if not any(other.stands_for(one) for other in findings)]
    counts = Counter(finding.kind.value for finding in own)
    # The rules say only whether the rate is stale now.
    counts[Kind.STALE] = sum(
        later - last > limits.stale_after for last, later in pairwise(_rate_times(facts))
    )
    return counts


def _rate_times(facts: Facts) -> list[datetime]:
    times = [one.time for one in facts.minutes if one.trusted or (one.from_device and one.rr is not None)]
    times += [entry.time for entry in facts.entries if any(value.name == "rr" for value in entry.values)]
    watched_from = max(facts.since, facts.admitted_at)
    return [watched_from, *sorted(time for time in times if watched_from < time < facts.now), facts.now]

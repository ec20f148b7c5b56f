"""Simulates the watch exports that a demo patient's last hours still lack, and uploads them."""

import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from django.core.files import File

from monitor.demo.stories import Course, Story
from monitor.patients.models import Patient
from monitor.uploads import intake, storage
from monitor.uploads.merging import Span
from monitor.uploads.models import WatchSession
from rrcore import simulate
from rrcore.signals import Array, Signals

HISTORY = timedelta(hours=12)
PIECE = timedelta(hours=1)
SHORTEST = timedelta(minutes=2)
MINUTE = timedelta(minutes=1)


def missing(patient: Patient, story: Story, now: datetime) -> Iterator[Span]:
    """The spans to simulate, newest first. What people uploaded themselves does not count."""
    if not story.rr:
        return
    earliest, until = now - HISTORY, now - story.silent_for
    simulated = patient.sessions.filter(uploaded_by=None, ended_at__gt=earliest).order_by("-ended_at")
    covered = simulated.exclude(status=WatchSession.Status.FAILED).values_list("started_at", "ended_at")
    for started_at, ended_at in (*covered, (earliest, earliest)):
        while ended_at and until - ended_at >= SHORTEST:
            since = max(ended_at, until - PIECE)
            yield Span(since, until)
            until = since
        until = min(until, started_at or until)


def upload(patient: Patient, story: Story, span: Span, now: datetime) -> None:
    with tempfile.TemporaryDirectory(dir=storage.scratch()) as folder:
        export = simulate.write_e4(signals_of(story, span, now), Path(folder, "simulated.zip"), span.since)
        with export.open("rb") as content:
            session, _ = intake.accept(patient, [File(content)], None, background=True)
    # Noted at once, so that the span counts as covered while it waits for a worker.
    WatchSession.objects.filter(pk=session.pk).update(started_at=span.since, ended_at=span.until)


def signals_of(story: Story, span: Span, now: datetime) -> Signals:
    minutes = (span.until - span.since) // MINUTE
    hours_ago = ((now - span.since) / MINUTE - np.arange(minutes)) / 60
    rng = np.random.default_rng([story.age, int(hours_ago[0] * 60) % 2**32])
    drift = np.sin(hours_ago * 4.1 + story.age) + np.sin(hours_ago * 1.3 + story.age**2)
    # Everybody fidgets now and then, but the latest minutes show the story undisturbed.
    fidgets = np.repeat(rng.random(minutes) < 0.08, 4)[:minutes] * (hours_ago > 0.75) * 0.8
    return simulate.wrist(
        _along(story.rr, hours_ago) * (1 + 0.025 * drift + rng.normal(0, 0.015, minutes)),
        minutes,
        pulse=_along(story.pulse, hours_ago) + 2 * drift + 8 * fidgets,
        motion=np.maximum(_along(story.motion, hours_ago), fidgets),
        seed=int(rng.integers(2**31)),
        **story.signal,
    )


def _along(course: Course, hours_ago: Array) -> Array:
    hours = sorted(course)
    return np.interp(hours_ago, hours, [course[hour] for hour in hours])

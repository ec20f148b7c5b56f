"""Whatever the order of uploads, retries and workers, each episode has exactly one alert."""

from concurrent.futures import ThreadPoolExecutor, wait
from threading import Barrier

import pytest
from django.db import connection, transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from monitor.alerts import answers
from monitor.alerts.models import Alert
from monitor.notifications import dispatch
from monitor.notifications.models import Channel, Delivery
from tests.monitor.alerts.courses import MINUTE, NOW, PAUSED, Doubtful, Moving, Weak, judged

RATE_KINDS = ("rr_high", "rr_low")
MINUTES = st.sampled_from(
    [16, 23, 28, 28, 36, 9, 7, None, Doubtful(30), Doubtful(16), Weak(29), Weak(20), PAUSED, Moving(30)]
)
SPELLS = st.builds(
    lambda pattern, minutes: (pattern * minutes)[:minutes],
    st.lists(MINUTES, min_size=1, max_size=3),
    st.sampled_from([2, 5, 9, 12, 130]),
)


@st.composite
def uploads(draw):
    """A course, and the pieces of it in the order of their arrival."""
    course = [minute for spell in draw(st.lists(SPELLS, min_size=3, max_size=8)) for minute in spell]
    cuts = sorted({0, len(course), *draw(st.lists(st.integers(0, len(course)), min_size=2, max_size=4))})
    return course, draw(st.permutations([(cuts[n], cuts[n + 1]) for n in range(len(cuts) - 1)]))


@given(uploads(), st.booleans())
@settings(
    derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
def test_the_alerts_are_those_of_one_pass(bedside, arrival, stored_before_announced):
    course, pieces = arrival
    start = NOW - len(course) * MINUTE
    with transaction.atomic():
        arrive = bedside.store if stored_before_announced else bedside.upload
        sessions = [arrive(course[first:end], start + first * MINUTE) for first, end in pieces]
        for session in sessions if stored_before_announced else sessions[:1]:
            bedside.announce(session)
        alerts = Alert.objects.filter(kind__in=RATE_KINDS).order_by("started_at")
        stored = list(alerts.values_list("kind", "started_at", "last_seen_at", "peak", "state"))
        transaction.set_rollback(True)
    assert stored == [
        (episode.kind, episode.start, episode.last_seen, episode.peak, "open")
        for episode in sorted(judged(course, start=start).findings, key=lambda one: one.start)
        if episode.kind in RATE_KINDS
    ]


def at_once(*jobs):
    barrier = Barrier(len(jobs))

    def run(job):
        try:
            connection.ensure_connection()
            barrier.wait(60)
            return job()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


@pytest.mark.django_db(transaction=True)
def test_workers_at_once_raise_one_alert_and_one_notification(bedside, mailoutbox):
    Channel.objects.create(name="Desk", target="desk@example.org")
    sessions = [bedside.store([28] * 10, NOW - n * 10 * MINUTE) for n in range(1, 5)]
    at_once(*(lambda session=session: bedside.announce(session) for session in sessions))
    assert bedside.alerts == [("rr_high", "open")]
    wait(dispatch.hand_out(Channel.objects.values_list("pk", flat=True)), 60)
    assert (Delivery.objects.count(), len(mailoutbox)) == (1, 1)


@pytest.mark.django_db(transaction=True)
def test_two_nurses_at_once_give_one_acknowledgement_and_lose_no_note(alert, nurse, admin):
    outcomes = at_once(
        lambda: answers.acknowledge(Alert.objects.get(), nurse, "On my way"),
        lambda: answers.acknowledge(Alert.objects.get(), admin, "Calling the doctor"),
    )
    alert.refresh_from_db()
    assert sorted(outcomes) == [False, True]
    assert alert.acknowledged_by == (nurse if outcomes[0] else admin)
    assert alert.events.filter(action="acknowledged").count() == 1
    assert {event.note for event in alert.events.exclude(user=None)} == {"On my way", "Calling the doctor"}

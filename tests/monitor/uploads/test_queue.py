import errno
import sqlite3
from contextlib import closing
from datetime import timedelta
from threading import Event

import pytest
import time_machine
from celery import current_app
from django.db import OperationalError, connection
from django.utils import timezone

from monitor.operations.tasks import tick
from monitor.uploads import failures, intake, jobs, steps
from monitor.work import heartbeat, outages, queue, runner, tasks
from monitor.work.models import Job
from tests.monitor.uploads.exports import apple, at, e4, queued, record_of


@pytest.fixture
def clock():
    with time_machine.travel(at(600), tick=False) as traveller:
        yield traveller


@pytest.fixture
def woken(monkeypatch):
    counts = []
    monkeypatch.setattr(queue, "wake", lambda workers=1: counts.append(workers))
    return counts


def status_of(session):
    session.refresh_from_db()
    return session.status, session.error


def outlive_lease(clock):
    clock.shift(queue.LEASE + timedelta(seconds=1))
    runner.sweep()


def keep_trying(clock):
    for _ in range(runner.MAX_ATTEMPTS):
        runner.drain()
        clock.shift(timedelta(minutes=1))


def test_a_job_is_claimed_once(patient, clock):
    queued(patient, e4())
    assert queue.claim().attempts == 1
    clock.shift(queue.LEASE - timedelta(seconds=1))
    runner.sweep()
    assert queue.claim() is None


def test_a_dead_workers_job_is_taken_over(patient, clock):
    session = queued(patient, e4(3))
    queue.claim()
    outlive_lease(clock)
    runner.drain()
    assert (status_of(session), patient.readings.count()) == (("done", ""), 3)


def test_a_worker_given_up_for_dead_changes_nothing(patient, clock, short_chunks, stored_files):
    session = queued(patient, e4(4))
    slow = queue.claim()
    outlive_lease(clock)
    successor = queue.claim()
    runner.run(slow)
    assert not session.chunks.exists()
    runner.run(successor)
    runner.drain()
    assert (patient.readings.count(), len([f for f in stored_files() if f.suffix == ".npz"])) == (4, 2)


def test_a_file_that_keeps_killing_workers_is_given_up(patient, clock):
    session = queued(patient, e4())
    for _ in range(3):
        assert queue.claim()
        outlive_lease(clock)
    runner.drain()
    assert (status_of(session), Job.objects.count()) == (("failed", failures.GAVE_UP), 0)


@pytest.mark.parametrize(
    ("error", "sentence"),
    [(KeyError("secret"), failures.GAVE_UP), (OSError(errno.ENOSPC, "full"), failures.NO_SPACE)],
)
def test_a_lasting_fault_ends_in_a_plain_sentence(patient, clock, monkeypatch, error, sentence):
    def fail(*_):
        raise error

    monkeypatch.setattr(steps, "estimate_chunk", fail)
    session = queued(patient, e4())
    runner.drain()
    assert status_of(session) == ("processing", "")
    keep_trying(clock)
    assert status_of(session) == ("failed", sentence)


def test_a_shared_folder_that_is_not_mounted_uses_up_no_attempt(patient, clock, settings, tmp_path):
    session, mounted = queued(patient, e4(1)), settings.MEDIA_ROOT
    settings.MEDIA_ROOT = tmp_path
    keep_trying(clock)
    settings.MEDIA_ROOT = mounted
    runner.drain()
    assert status_of(session) == ("done", "")


def test_a_database_that_is_away_uses_up_no_attempt(transactional_db, patient, clock, monkeypatch):
    refusals = []

    def away(execute, *query):
        if refusals:
            raise refusals.pop()
        return execute(*query)

    monkeypatch.setattr(runner, "RECONNECT_EVERY_S", 0)
    session = queued(patient, e4(1))
    with connection.execute_wrapper(away):
        for _ in range(runner.MAX_ATTEMPTS):
            job = queue.claim()
            refusals += [OperationalError("connection refused")] * 3
            runner.run(job)
            clock.shift(runner.OUTAGE_PAUSE)
    runner.drain()
    assert status_of(session) == ("done", "")


def test_a_lock_is_an_outage_and_a_wrong_query_is_not(db, tmp_path):
    def is_outage(cursor, query):
        with pytest.raises(Exception) as raised:
            cursor.execute(query)
        error = OperationalError()
        error.__cause__ = raised.value.__cause__ or raised.value
        return outages.is_outage(error)

    with (
        closing(sqlite3.connect(tmp_path / "db")) as one,
        closing(sqlite3.connect(tmp_path / "db", 0)) as two,
    ):
        one.execute("BEGIN IMMEDIATE")
        assert is_outage(two, "BEGIN IMMEDIATE")
    assert not is_outage(connection.cursor(), "SELECT * FROM nonesuch")


def test_after_a_time_when_nobody_could_write_a_worker_may_renew_its_lease(patient, clock):
    queued(patient, e4())
    tick()
    job = queue.claim(kind=jobs.READ)
    clock.shift(10 * queue.LEASE)
    tick()
    assert Job.objects.get(kind=jobs.READ).held_until
    clock.shift(heartbeat.GRACE + timedelta(seconds=1))
    tick()
    assert not queue.renew(job)


@pytest.mark.parametrize("failures", [1, runner.MAX_ATTEMPTS])
def test_an_announcement_is_repeated_until_it_is_heard(patient, clock, listen, failures):
    spans = []

    def unreliable(since, until, **_):
        spans.append((since, until))
        if len(spans) <= failures:
            raise RuntimeError

    listen(unreliable)
    session = queued(patient, e4(3))
    keep_trying(clock)
    clock.shift(runner.LONG_PAUSE)
    runner.drain()
    assert spans == [(at(0), at(3))] * (failures + 1)
    assert (status_of(session), len(record_of(patient)), session.tally["repeated"]) == (("done", ""), 3, 0)


def test_a_running_job_keeps_its_lease(transactional_db, patient, clock, monkeypatch):
    renewed, claimable_meanwhile = Event(), []

    def long_step(job):
        clock.shift(queue.LEASE * 2)
        for _ in range(2):  # The first renewal may have begun before the clock moved.
            renewed.clear()
            assert renewed.wait(60)
        claimable_meanwhile.append(queue.expired(timezone.now()).count())

    monkeypatch.setattr(runner, "RENEW_EVERY_S", 0.01)
    monkeypatch.setattr(heartbeat, "touch", renewed.set)
    monkeypatch.setitem(runner.KINDS, jobs.READ, runner.Kind(long_step))
    queued(patient, e4())
    runner.run_next()
    assert claimable_meanwhile == [0]


def test_a_short_upload_overtakes_a_long_one(patient, other_patient, clock, short_chunks):
    long = queued(patient, e4(12))
    runner.run_next()
    runner.run_next()
    clock.shift(timedelta(seconds=5))
    short = queued(other_patient, e4(2))
    runner.run_next()
    runner.run_next()
    assert (status_of(short)[0], status_of(long)[0]) == ("done", "processing")


def test_large_uploads_are_read_one_at_a_time_and_small_ones_meanwhile(patient, clock, monkeypatch):
    monkeypatch.setattr(jobs, "LARGE_BYTES", e4(1).size)
    large, also_large = queued(patient, e4(2)), queued(patient, e4(3))
    clock.shift(timedelta(minutes=5))
    small, order = queued(patient, e4(1)), []

    def read_while_others_work(job):
        runner.drain()
        order.append(job.subject)

    monkeypatch.setitem(runner.KINDS, jobs.READ, runner.Kind(read_while_others_work))
    runner.drain()
    assert order == [small.pk, large.pk, also_large.pk]


@pytest.mark.parametrize(("processes", "at_once"), [(1, 1), (2, 1), (3, 2), (4, 3)])
def test_large_jobs_of_different_kinds_leave_a_process_free(db, settings, monkeypatch, processes, at_once):
    settings.CELERY_WORKER_CONCURRENCY, running = processes, []

    def run_while_others_work(job):
        running.append(job.kind)
        runner.run_next()

    for kind in "abcd":
        monkeypatch.setitem(runner.KINDS, kind, runner.Kind(run_while_others_work))
        queue.add(Job(kind=kind, subject=1, is_large=True))
    runner.run_next()
    assert len(running) == at_once


def test_background_work_waits_for_everybody_else(patient, clock):
    intake.accept(patient, [e4(2)], None, background=True)
    clock.shift(timedelta(hours=1))
    own = queued(patient, e4(3))
    assert queue.claim().subject == own.pk


def test_one_patients_uploads_finish_one_at_a_time(patient):
    for export in (e4(2), e4(3)):
        runner.run_next(subject=queued(patient, export).pk)
    assert (queue.claim().kind, queue.claim()) == ("finish", None)


def test_a_crowd_of_one_patients_files_does_not_hold_up_anothers(patient, other_patient, clock):
    for day in range(5):
        queued(patient, apple([(at(day), 14)]))
    clock.shift(timedelta(seconds=5))
    queued(other_patient, apple([(at(0), 30)]))
    assert [queue.claim().patient for _ in range(3)] == [patient, other_patient, patient]


def test_many_jobs_at_once_wake_workers_and_one_that_joins_them_does_not(
    db, woken, django_capture_on_commit_callbacks
):
    for subjects in (range(20), [20]):
        with django_capture_on_commit_callbacks(execute=True):
            queue.add(*(Job(kind="review", subject=subject) for subject in subjects))
    assert woken == [20]


def test_the_sweeper_replaces_lost_messages(patient, other_patient, clock, woken):
    queued(patient, e4())
    queued(other_patient, e4())
    woken.clear()
    runner.sweep()
    queue.claim()
    runner.sweep()
    assert woken == [2, 1]


def test_a_task_hands_on_after_its_slice(patient, woken, monkeypatch):
    monkeypatch.setattr(tasks, "SLICE_S", -1)
    session = queued(patient, e4())
    woken.clear()
    tasks.work()
    assert (status_of(session)[0], woken[-1]) == ("processing", 1)


def test_work_does_not_share_a_queue_with_the_timers():
    queues = [current_app.amqp.router.route({}, task.name)["queue"].name for task in (tasks.work, tick)]
    assert queues == ["work", "celery"]


def test_a_worker_counts_as_alive_for_a_minute_after_a_sweep(db, clock):
    now = timezone.now()
    assert not heartbeat.worker_alive(now)
    tick()
    assert [heartbeat.worker_alive(now + timedelta(seconds=later)) for later in (60, 61)] == [True, False]

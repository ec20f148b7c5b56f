from datetime import timedelta

from monitor.uploads import merging, withdrawal
from monitor.work import queue, runner
from monitor.work.models import Job
from tests.monitor.uploads.exports import at, e4, processed, queued, record_of


def test_readings_and_files_go_at_once_and_it_is_audited(patient, nurse, stored_files, listen):
    session, announced = processed(patient, e4(3)), []
    listen(lambda since, until, **_: announced.append((since, until)))
    withdrawal.withdraw(session, nurse, "Wrong patient")
    withdrawal.withdraw(session, nurse, "Again")
    session.refresh_from_db()
    assert (record_of(patient), stored_files(), announced) == ([], [], [(at(0), at(3))])
    assert (session.status, session.error, session.chunks.count()) == ("failed", withdrawal.WITHDRAWN, 0)
    event = patient.audit_events.get(action="withdrew an upload")
    assert (event.user, event.detail) == (nurse, f"Upload {session.pk}: Wrong patient")


def test_the_other_persons_alert_does_not_stay_open(patient, nurse):
    session = processed(patient, e4(8, rr=28))
    assert patient.alerts.filter(kind="rr_high", state="open").count() == 1
    withdrawal.withdraw(session, nurse, "Wrong patient")
    assert patient.alerts.filter(kind="rr_high", state="open").count() == 0


def test_displaced_minutes_come_back(patient, nurse):
    processed(patient, e4(3, rr=14, start=at(1.5)))
    own = record_of(patient)
    stranger = processed(patient, e4(6, rr=22))
    assert record_of(patient) != own
    withdrawal.withdraw(stranger, nurse, "Wrong patient")
    assert record_of(patient) == own


def test_a_worker_that_is_still_reading_leaves_nothing(patient, nurse, short_chunks, stored_files):
    session = queued(patient, e4(4))
    runner.run_next()
    running = queue.claim()
    withdrawal.withdraw(session, nurse, "Wrong patient")
    runner.run(running)
    runner.drain()
    assert (record_of(patient), stored_files(), Job.objects.count()) == ([], [], 0)


def test_an_upload_withdrawn_by_mistake_can_be_sent_again(patient, nurse):
    first = processed(patient, e4(3))
    withdrawal.withdraw(first, nurse, "Wrong patient")
    second = processed(patient, e4(3))
    assert (second != first, patient.readings.count()) == (True, 3)


def test_readings_go_in_the_end_even_if_every_early_try_fails(patient, nurse, monkeypatch, time_machine):
    time_machine.move_to(at(600), tick=False)
    session = processed(patient, e4(3))
    with monkeypatch.context() as broken:
        broken.setattr(merging, "apply", lambda *_: 1 / 0)
        withdrawal.withdraw(session, nurse, "Wrong patient")
        for _ in range(runner.MAX_ATTEMPTS):
            time_machine.shift(timedelta(minutes=1))
            runner.drain()
    assert patient.readings.count() == 3
    time_machine.shift(runner.LONG_PAUSE)
    runner.drain()
    assert (record_of(patient), Job.objects.count()) == ([], 0)

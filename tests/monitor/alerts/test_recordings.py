"""Real files through the real pipeline: a wrong sampling rate, and one recording for two patients."""

import functools

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from monitor.alerts.models import Alert
from monitor.uploads import intake, reprocessing, sampling_check, withdrawal
from monitor.work import runner
from rrcore import simulate
from tests.monitor.alerts.courses import MINUTE, NOW
from tests.monitor.uploads.exports import e4, processed, unzipped


@functools.cache
def samples(rr, pulse):
    return "\n".join(
        ["ppg", *(f"{value:.3f}" for value in simulate.wrist(rr, 3, fs=64, pulse=pulse).ppg)]
    ).encode()


@pytest.fixture
def send(bedside):
    """A file of three minutes at 64 Hz that does not say so."""

    def answered(fs, rr=30, pulse=110):
        file = SimpleUploadedFile("pulse.csv", samples(rr, pulse))
        return processed(bedside.patient, file, fs=fs, start=(NOW - 7 * MINUTE).isoformat())

    return answered


def trusted_rates(patient):
    return {round(reading.rr) for reading in patient.readings.trusted()}


def test_an_answer_that_halves_a_known_pulse_is_not_trusted_until_it_is_corrected(bedside, send, see):
    bedside.observe(pulse=106, taken_at=NOW - 20 * MINUTE)
    session = send(32)
    assert (trusted_rates(bedside.patient), bedside.status) == (set(), "Urgent")
    assert "32 Hz" in see("patient") and "pulse of 55/min, but 106/min was measured" in bedside.alert.summary

    intake.answer(session, "64", bedside.nurse)
    runner.drain()
    session.refresh_from_db()
    assert (trusted_rates(bedside.patient), session.question, len(session.notes)) == ({30}, {}, 1)
    assert bedside.patient.alerts.get(kind="sampling_rate").state == "resolved"
    assert "rests on a sampling rate of 64 Hz" in see("patient")


def test_an_earlier_recording_is_a_known_pulse_and_sending_the_file_again_answers(bedside, send):
    bedside.upload([16] * 5, NOW - 300 * MINUTE, pulse=104)
    assert send(32).question["option"] == "fs"
    assert send(64).sampling_check["verdict"] == "fits"


def test_with_no_pulse_to_check_it_against_it_does_not_reassure(bedside, send, see):
    send(32)
    assert (trusted_rates(bedside.patient), bedside.status) == ({15}, "Unconfirmed")
    assert "Take the pulse by hand: the recording’s is 55/min" in see("patient")
    bedside.observe(pulse=85)
    assert (trusted_rates(bedside.patient), bedside.status) == (set(), "Review")
    bedside.observe(pulse=58)
    assert bedside.status == "Nothing flagged"


def test_a_patient_whose_pulse_has_truly_risen_keeps_their_fast_rate(bedside, send):
    bedside.observe(pulse=70, taken_at=NOW - 180 * MINUTE)
    send(64)
    assert (trusted_rates(bedside.patient), bedside.status) == ({30}, "Urgent")


def test_a_right_answer_stops_being_asked_for_once_a_nurse_confirms_it(bedside, send):
    bedside.observe(pulse=70, taken_at=NOW - 180 * MINUTE)
    session = send(64, rr=16)
    intake.answer(session, "64", bedside.nurse)
    runner.drain()
    assert sampling_check.confirm(session, bedside.nurse)
    reprocessing.reprocess(session, force=True)
    runner.drain()
    session.refresh_from_db()
    assert (trusted_rates(bedside.patient), session.question, len(session.notes)) == ({16}, {}, 1)
    assert not bedside.patient.alerts.unresolved().exists()


def test_confirming_reads_again_what_an_earlier_version_stored_without_its_confidence(bedside, send):
    bedside.observe(pulse=70, taken_at=NOW - 180 * MINUTE)
    session = send(64, rr=16)
    session.readings.update(withheld_confidence=None)
    assert sampling_check.confirm(session, bedside.nurse)
    runner.drain()
    assert trusted_rates(bedside.patient) == {16}


def test_the_same_answer_again_is_still_in_doubt_and_a_struck_pulse_ends_it(bedside, send):
    pulse = bedside.observe(pulse=70, taken_at=NOW - 5000 * MINUTE)
    send(64, rr=16)
    assert (send(64, rr=16).question["option"], trusted_rates(bedside.patient)) == ("fs", set())
    bedside.strike(pulse)
    assert (bedside.patient.sessions.get().question, trusted_rates(bedside.patient)) == ({}, {16})


def test_a_file_whose_times_are_stretched_is_not_trusted_beside_a_nurses_pulse(bedside):
    start_s, ppg = (NOW - 5 * MINUTE).timestamp(), simulate.wrist(28, 3, fs=64, pulse=118).ppg
    rows = (f"{start_s + 1.56 * place / 64:.4f},{value:.3f}" for place, value in enumerate(ppg))
    session = processed(
        bedside.patient, SimpleUploadedFile("a.csv", "\n".join(["timestamp,ppg", *rows]).encode())
    )
    assert trusted_rates(bedside.patient) == {18}
    bedside.observe(pulse=118)
    assert (trusted_rates(bedside.patient), bedside.status) == (set(), "Urgent")
    reprocessing.reprocess(session, force=True)
    runner.drain()
    assert (trusted_rates(bedside.patient), bedside.alerts) == (set(), [("sampling_rate", "open")])


@pytest.mark.parametrize("repack", [lambda export: [export], unzipped], ids=["same file", "unzipped"])
def test_one_recording_for_two_patients_alerts_both_wards_and_names_neither(
    bedside, other_patient, other_nurse, admin, client, repack
):
    patient = bedside.patient
    processed(patient, e4(2))
    mistake = processed(other_patient, *repack(e4(2)))
    alerts = Alert.objects.filter(kind="same_recording", state="open").order_by("patient")
    assert [alert.patient for alert in alerts] == [patient, other_patient]

    for user, sees_other in ((bedside.nurse, False), (admin, True)):
        client.force_login(user)
        page = client.get(reverse("alerts:detail", args=[alerts[0].pk])).text
        assert [secret in page for secret in (other_patient.name, "Birch Ward")] == [sees_other] * 2

    withdrawal.withdraw(mistake, other_nurse, "Not his")
    assert not alerts.all().exists()

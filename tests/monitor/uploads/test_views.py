import json
from datetime import UTC, datetime

import pytest
from django.test import Client
from django.urls import reverse

from monitor.patients.models import User
from monitor.uploads import jobs
from monitor.uploads.models import WatchSession
from monitor.work import heartbeat, runner
from tests.monitor.uploads.exports import START, clock, e4, processed, queued, table, unzipped

JSON = {"Accept": "application/json"}


def url(name, *arguments):
    return reverse(f"uploads:{name}", args=arguments)


@pytest.fixture
def as_patient(client, patient_user):
    client.force_login(patient_user)
    return client


@pytest.fixture
def as_nurse(client, nurse):
    client.force_login(nurse)
    return client


def test_a_plain_form_post_works_without_the_script(as_patient, patient):
    page = as_patient.post(url("mine"), {"files": unzipped(e4(3))}, follow=True)
    assert "Upload received" in page.text and "<progress" in page.text
    runner.drain()
    assert "3 of 3 minutes were readable." in as_patient.get(url("mine")).text


def test_a_nurse_uploads_for_a_patient_and_is_told_of_a_repeat(as_nurse, nurse, patient):
    assert as_nurse.post(url("for_patient", patient.pk), {"files": e4()}, headers=JSON).status_code == 202
    runner.drain()
    again = as_nurse.post(url("for_patient", patient.pk), {"files": e4()}, headers=JSON)
    assert (again.status_code, patient.sessions.get().uploaded_by) == (200, nurse)
    assert "already uploaded" in again.json()["message"]


def test_a_refusal_reaches_the_page(as_patient):
    assert as_patient.post(url("mine"), headers=JSON).status_code == 400
    assert "No file was sent" in as_patient.post(url("mine"), follow=True).text


@pytest.mark.parametrize("as_staff", [False, True])
def test_an_upload_needs_the_csrf_token(patient, nurse, as_staff):
    client = Client(enforce_csrf_checks=True)
    client.force_login(nurse if as_staff else patient.user)
    address = url("for_patient", patient.pk) if as_staff else url("mine")
    client.get(address)
    assert (client.post(address, {"files": e4()}).status_code, WatchSession.objects.count()) == (403, 0)
    client.post(address, {"files": e4(), "csrfmiddlewaretoken": client.cookies["csrftoken"].value})
    assert WatchSession.objects.count() == 1


def test_another_wards_nurse_finds_nothing(client, patient, other_nurse):
    session = processed(patient, table(header="ppg"))
    client.force_login(other_nurse)
    posts = [url("for_patient", patient.pk), url("answer", session.pk), url("withdraw", session.pk)]
    assert [client.post(address, {"fs": 25, "reason": "x"}).status_code for address in posts] == [404] * 3
    assert client.get(url("sessions", patient.pk)).status_code == 404


def test_the_patient_is_told_whom_to_call(as_patient, patient):
    assert 'href="tel:02079460123"' in as_patient.get(url("mine")).text
    patient.ward = patient.bed = None
    patient.save()
    page = as_patient.get(url("mine")).text
    assert "Call your own doctor" in page and "no nurse sees your uploads" in page


def test_a_sign_in_without_a_record_is_explained(client, db):
    client.force_login(User.objects.create_user("new"))
    assert "not linked to a patient record" in client.get(url("mine")).text


def test_the_list_polls_until_the_upload_ends_and_then_says_so(as_patient, patient):
    query = {"watched": queued(patient, e4()).pk}
    waiting = as_patient.get(url("sessions", patient.pk), query)
    assert "every 1s" in waiting.text and "HX-Trigger" not in waiting
    runner.drain()
    ended = as_patient.get(url("sessions", patient.pk), query)
    assert "every 1s" not in ended.text and "readings-changed" in json.loads(ended["HX-Trigger"])


def test_the_list_says_when_no_worker_runs(as_patient, patient):
    queued(patient, e4())
    assert "not being read" in as_patient.get(url("sessions", patient.pk)).text
    heartbeat.touch()
    assert "not being read" not in as_patient.get(url("sessions", patient.pk)).text


def test_notes_are_shown_as_text(as_patient, patient):
    WatchSession.objects.create(patient=patient, status="done", notes=["<b>Cut</b> short."])
    assert "&lt;b&gt;Cut&lt;/b&gt; short." in as_patient.get(url("sessions", patient.pk)).text


def test_day_and_month_are_asked_with_a_preview(as_patient, patient):
    session = processed(patient, table(clock(START, "%d/%m/%Y %H:%M:%S.%f")))
    assert "<td>06/05/2024 09:30:45.000000</td>" in as_patient.get(url("answer", session.pk)).text
    as_patient.post(url("answer", session.pk), {"date_order": "mdy"})
    runner.drain()
    assert patient.readings.earliest("time").time == datetime(2024, 6, 5, 8, 30, 45, tzinfo=UTC)


@pytest.mark.parametrize("start", ["", "soon", "2999-01-01T10:00", "0024-01-01T10:00"])
def test_an_impossible_start_is_asked_again(as_patient, patient, start):
    session = processed(patient, table(header="ppg"), fs=25)
    assert "errorlist" in as_patient.post(url("answer", session.pk), {"start": start}).text
    assert not jobs.of(session).exists()


def test_a_start_in_the_repeated_hour_is_the_first(as_patient, patient):
    session = processed(patient, table(header="ppg"), fs=25)
    as_patient.post(url("answer", session.pk), {"start": "2024-10-27T01:30"})
    runner.drain()
    assert patient.readings.earliest("time").time == datetime(2024, 10, 27, 0, 30, tzinfo=UTC)


def test_only_staff_withdraw_and_with_a_reason(client, patient, nurse):
    address = url("withdraw", processed(patient, e4(3)).pk)
    client.force_login(patient.user)
    assert client.post(address, {"reason": "Mine"}).status_code == 403
    client.force_login(nurse)
    assert (client.post(address).status_code, patient.readings.count()) == (200, 3)
    assert (client.post(address, {"reason": "Wrong patient"}).status_code, patient.readings.count()) == (
        302,
        0,
    )


def test_later_uploads_do_not_hide_a_question(client, patient):
    processed(patient, table(header="ppg"))
    for _ in range(5):
        patient.sessions.create(status="failed", error="Not an export.")
    client.force_login(patient.user)
    assert "Answer the question" in client.get(reverse("uploads:mine")).text

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from monitor.work import runner
from rrcore import simulate
from tests.monitor.vitals.builders import ago


@pytest.fixture
def own(as_user, patient):
    return as_user(patient.user)


@pytest.fixture
def upload(own, patient):
    def send(content, name="export.zip", **options):
        data = {"files": SimpleUploadedFile(name, content), **options}
        return own.post(f"/api/v1/patients/{patient.pk}/sessions", data)

    return send


def finished(client, response):
    runner.drain()
    return client.get(f"/api/v1/sessions/{response.json()['id']}").json()


def test_an_upload_becomes_readings_once(own, patient, upload, tmp_path):
    export = simulate.write_e4(simulate.wrist(18, 3), tmp_path / "e4.zip", ago(10)).read_bytes()
    first, again = upload(export), upload(export, "renamed.zip")
    assert (first.status_code, first.json()["status"]) == (202, "queued")
    assert (again.status_code, again.json()["id"]) == (200, first.json()["id"])

    session = finished(own, first)
    assert (session["status"], session["progress"], session["error"]) == ("done", 1, None)
    readings = own.get(f"/api/v1/patients/{patient.pk}/readings").json()["items"]
    assert [each["time"] for each in readings] == [f"2025-03-10T11:5{minute}:00Z" for minute in range(3)]
    assert [each["rr"] for each in readings] == pytest.approx([18] * 3, abs=1)
    assert own.get(f"/api/v1/patients/{patient.pk}/sessions").json() == {"items": [session], "count": 1}


def test_a_question_is_answered_by_sending_the_file_again(own, upload):
    table = "ppg\n" + "\n".join(f"{value:.3f}" for value in simulate.wrist(18, 1.1).ppg)
    start = ago(10).isoformat()
    asked = finished(own, upload(table.encode(), "pulse.csv", start=start))
    assert (asked["status"], asked["question"]["option"]) == ("failed", "fs")
    answered = finished(own, upload(table.encode(), "pulse.csv", start=start, fs="64"))
    assert (answered["id"], answered["status"], answered["question"]) == (asked["id"], "done", None)


def test_an_upload_without_a_file_says_so(own, patient):
    response = own.post(f"/api/v1/patients/{patient.pk}/sessions")
    assert (response.status_code, "No file" in response.json()["detail"]) == (400, True)

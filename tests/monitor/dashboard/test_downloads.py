import csv
import io

import pytest
from django.core.files.base import ContentFile

from monitor.live import devices
from monitor.patients.models import AuditEvent
from monitor.uploads import storage
from tests.monitor.dashboard.exported import exported
from tests.monitor.dashboard.scene import MINUTE, NOW, observe, record_minutes


def rows(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


@pytest.fixture
def download(client, patient):
    client.force_login(patient.user)
    return lambda: exported(client, patient)


def test_the_csv_marks_which_readings_are_trusted(get, patient):
    record_minutes(patient, [13], until=NOW - 2 * MINUTE, source="spot", confidence=None)
    record_minutes(patient, [16.25], until=NOW - MINUTE)
    record_minutes(patient, [30], confidence=0.5, reason="motion")
    table = rows(get("readings_csv", patient.pk).getvalue())
    assert [(row["time"], row["rr"], row["trusted"], row["reason"]) for row in table] == [
        ("2025-06-10T11:57:00+00:00", "13.0", "", ""),
        ("2025-06-10T11:58:00+00:00", "16.25", "True", ""),
        ("2025-06-10T11:59:00+00:00", "30.0", "False", "motion"),
    ]
    assert AuditEvent.objects.filter(action="downloaded readings", patient=patient).exists()


def test_the_zip_holds_the_patients_tables_and_files_and_nobody_elses(
    download, patient, other_patient, nurse
):
    session = record_minutes(patient, [16])
    record_minutes(other_patient, [30])
    observe(patient, nurse, spo2=97)
    storage.save_originals(session.folder, [ContentFile(b"pulse" * 50_000, name="BVP.csv")])
    bundle = download()
    assert bundle.read(f"uploads/{session.pk}/1/BVP.csv") == b"pulse" * 50_000
    assert [row["rr"] for row in rows(bundle.read("readings.csv"))] == ["16.0"]
    assert [row["spo2"] for row in rows(bundle.read("observations.csv"))] == ["97"]
    assert [row["name"] for row in rows(bundle.read("patient.csv"))] == ["Ada Example"]


def test_a_phones_value_names_its_device_and_how_long_it_lasted(download, patient, nurse):
    phone, _ = devices.add(patient, "Phone", nurse)
    patient.observations.create(taken_at=NOW, origin="device", spo2=78, device=phone, lasted_s=40)
    (row,) = rows(download().read("observations.csv"))
    assert (row["spo2"], row["device_id"], row["lasted_s"]) == ("78", str(phone.pk), "40")


def test_a_lost_file_is_reported_and_the_rest_arrives(download, patient):
    session = record_minutes(patient, [16])
    assert {f"uploads/{session.pk}/MISSING.txt", "readings.csv"} <= set(download().namelist())


def test_a_formula_in_a_name_stays_text(download, patient):
    patient.name = "=1+1"
    patient.save()
    assert rows(download().read("patient.csv"))[0]["name"] == "'=1+1"


@pytest.mark.parametrize("name", ["export", "export_zip", "readings_csv", "trend"])
def test_another_wards_data_is_not_found(get, other_patient, name):
    assert get(name, other_patient.pk).status_code == 404

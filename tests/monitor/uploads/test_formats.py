"""Formats that need more of the site than one stored file."""

import tempfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.monitor.uploads.exports import processed, record_of
from tests.rrcore.readers import exports


def uploaded(paths):
    return [SimpleUploadedFile(path.name, path.read_bytes()) for path in paths]


def test_the_files_of_a_wfdb_record_find_each_other(patient, tmp_path):
    session = processed(patient, *uploaded(exports.wfdb(tmp_path / "record", seconds=60)))

    assert (session.status, session.format, session.started_at) == ("done", "wfdb", exports.START)
    assert record_of(patient, "pulse") == [(pytest.approx(72, abs=1),)]


def test_an_export_is_unpacked_in_the_data_folder_and_keeps_its_device(patient, tmp_path, monkeypatch):
    files = uploaded([exports.tarred(tmp_path / "export.tgz", exports.garmin_sleep(tmp_path))])
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))

    assert processed(patient, *files).status == "done"
    assert record_of(patient, "source", "rr", "session__format") == [
        ("nightly", 14.5, "garmin_sleep"),
        ("nightly", 16.5, "garmin_sleep"),
    ]

import io
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command

from monitor.uploads import retention, storage
from monitor.work import runner
from rrcore import RefusedFile, methods, readers
from tests.monitor.uploads.exports import START, apple, e4, processed, record_of


def reprocess(*arguments):
    output = io.StringIO()
    call_command("reprocess", *arguments, stdout=output)
    return output.getvalue()


@pytest.fixture
def release_newer(monkeypatch):
    return lambda: monkeypatch.setitem(
        methods.available(), "auto", replace(methods.find("auto"), version="next")
    )


def test_old_readings_stand_until_all_the_new_replace_them(
    patient, short_chunks, release_newer, stored_files
):
    session = processed(patient, e4(4))
    old, files = session.method_version, len(stored_files())
    release_newer()
    assert reprocess() == "Uploads queued: 1.\n"
    seen = []
    while runner.run_next():
        session.refresh_from_db()
        seen.append((session.status, [version for (version,) in record_of(patient, "method_version")]))
    assert seen == [("done", [old] * 4)] * 3 + [("done", ["next"] * 4)] * 2
    assert (session.tally["repeated"], len(stored_files())) == (0, files)


def test_no_alert_is_doubled(patient, release_newer):
    processed(patient, e4(8, rr=28))
    before = list(patient.alerts.filter(kind="rr_high").values_list("pk"))
    release_newer()
    reprocess()
    runner.drain()
    assert len(before) == 1
    assert list(patient.alerts.filter(kind="rr_high").values_list("pk")) == before


def test_it_says_what_it_leaves_alone(patient, other_patient):
    processed(patient, e4(2))
    processed(patient, apple([(START, 14)]))
    retention.remove_files(processed(other_patient, e4(2)))
    assert reprocess() == "Uploads queued: 0.\nLeft alone, already up to date: 2.\n"
    assert reprocess("--force") == "Uploads queued: 1.\nLeft alone, without their files: 1.\n"
    assert "still being processed: 1." in reprocess("--force")


def test_one_patient_can_be_given_another_method(patient, other_patient):
    processed(patient, e4(1))
    processed(other_patient, e4(1))
    assert reprocess("--method", "fdp", "--since", "2024-05-07") == "Uploads queued: 0.\n"
    reprocess("--method", "fdp", "--patient", patient.mrn)
    runner.drain()
    assert (record_of(patient, "method"), record_of(other_patient, "method")) == ([("fdp",)], [("auto",)])


def test_a_failure_keeps_the_old_readings(patient, monkeypatch):
    def refuse(*_, **__):
        raise RefusedFile("No.")

    session, before = processed(patient, e4()), record_of(patient)
    monkeypatch.setattr(readers, "read", refuse)
    reprocess("--force")
    runner.drain()
    session.refresh_from_db()
    assert (session.status, record_of(patient), len(storage.originals(session))) == ("done", before, 1)


@pytest.mark.parametrize(("option", "words"), [("--method", "no method called"), ("--patient", "No patient")])
def test_an_unknown_name_is_an_error(db, option, words):
    with pytest.raises(CommandError, match=words):
        reprocess(option, "nonesuch")

import tracemalloc

import pytest

from rrcore import RefusedFile, read
from rrcore.readers.tables import text
from rrcore.recording import RateKind
from tests.rrcore.readers.exports import START, apple, apple_record, write, zipped


def rates(recording):
    return [(rate.start_s, rate.rr) for rate in recording.device_rates]


def test_it_reads_only_respiratory_rates_in_order_of_their_start(tmp_path):
    recording = read(apple(tmp_path))

    assert (recording.format, recording.start, recording.ppg) == ("apple_health", START, None)
    assert rates(recording) == [(0, 14.5), (600, 15)]
    assert {rate.kind for rate in recording.device_rates} == {RateKind.SPOT}


def test_a_broken_dtd_is_ignored(tmp_path):
    doctype = "<!DOCTYPE HealthData [<!ATTLIST Record type CDATA #REQUIRED <!ELEMENT Me EMPTY>>]>"

    assert rates(read(apple(tmp_path, doctype=doctype))) == [(0, 14.5), (600, 15)]


@pytest.mark.parametrize("source", ["Ann\x0b", "Tom & Ann", "a > b", "&undefined;"])
def test_a_fault_in_another_attribute_costs_no_record(tmp_path, source):
    assert rates(read(apple(tmp_path, [apple_record(0, 14, source=source)]))) == [(0, 14)]


def test_entities_are_never_resolved(tmp_path):
    paths = apple(tmp_path, [apple_record(0, "&rr;")], doctype='<!DOCTYPE HealthData [<!ENTITY rr "14">]>')

    with pytest.raises(RefusedFile, match="no respiratory rate"):
        read(paths)


def test_a_record_in_a_comment_does_not_count(tmp_path):
    assert rates(read(apple(tmp_path, [apple_record(0, 14), f"<!-- {apple_record(9, 30)} -->"]))) == [(0, 14)]


def test_a_translated_export_is_found_among_the_other_files(tmp_path):
    members = {
        "apple_health_export/导出.xml": apple(tmp_path)[0].read_bytes(),
        "apple_health_export/export_cda.xml": "<?xml version='1.0'?><ClinicalDocument/>",
        "apple_health_export/electrocardiograms/ecg.csv": "Sample Rate,512 hertz\n\n1.5\n2.5\n3.5\n",
    }

    assert rates(read(zipped(tmp_path / "export.zip", members))) == [(0, 14.5), (600, 15)]


def test_the_clinical_document_is_named_as_the_wrong_file(tmp_path):
    with pytest.raises(RefusedFile, match=r"send export\.xml"):
        read(write(tmp_path / "export_cda.xml", ["<?xml version='1.0'?>", "<ClinicalDocument/>"]))


def test_no_record_is_lost_or_doubled_between_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_CHARS", 97)

    recording = read(apple(tmp_path, [apple_record(minute, 15) for minute in range(50)]))

    assert rates(recording) == [(60 * minute, 15) for minute in range(50)]
    assert recording.notes == ()


def test_memory_does_not_grow_with_the_other_records(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_CHARS", 65_536)
    (path,) = apple(tmp_path, [apple_record(5, 61, "HeartRate")] * 60_000 + [apple_record(0, 14)])
    read(path)

    tracemalloc.start()
    recording = read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()

    assert rates(recording) == [(0, 14)]
    assert peak < path.stat().st_size / 10


def test_a_cut_export_keeps_its_whole_records(tmp_path):
    (path,) = apple(tmp_path, [apple_record(0, 14), apple_record(10, 15.5)])
    path.write_bytes(path.read_bytes().rpartition(b'.5"')[0])

    recording = read(path)

    assert rates(recording) == [(0, 14)]
    assert "cut short" in recording.notes[0]


def test_two_exports_count_each_rate_once(tmp_path):
    newer = apple(tmp_path / "new", [apple_record(10, 15), apple_record(20, 16)])

    assert rates(read(apple(tmp_path) + newer)) == [(0, 14.5), (600, 15), (1200, 16)]


@pytest.mark.parametrize(
    "time",
    [
        "午後2:00:00",
        "오후 2:00:00",
        "下午2:00:00",
        "2:00:00\u202fp.\xa0m.",
        "2:00:00 PM",
        "14.00.00",
        "١٤:٠٠:٠٠",
    ],
)
def test_the_phones_own_spelling_of_the_time_is_read(tmp_path, time):
    assert read(apple(tmp_path, [apple_record(0, 14).replace("14:00:00", time)])).start == START


def test_dates_that_cannot_be_read_are_named_as_the_cause(tmp_path):
    with pytest.raises(RefusedFile, match="dates cannot be read"):
        read(apple(tmp_path, [apple_record(0, 14).replace("2024-", "2567-")]))


def test_a_space_in_the_name_of_an_attribute_loses_nothing(tmp_path):
    record = apple_record(0, 14).replace(" value=", ' App Version="2" value=', 1)

    assert read(apple(tmp_path, [record])).device_rates[0].rr == 14


@pytest.mark.parametrize(("end", "kind"), [("14:10", "spot"), ("21:00", "nightly")])
def test_a_rate_that_spans_hours_is_a_nightly_average(tmp_path, end, kind):
    record = apple_record(0, 14).replace('endDate="2024-03-15 14:00', f'endDate="2024-03-15 {end}')

    assert read(apple(tmp_path, [record])).device_rates[0].kind == kind

from datetime import timedelta

import fastavro
import numpy as np
import pytest

from rrcore import RefusedFile, estimate, read
from rrcore.readers import limits
from tests.rrcore.readers.exports import START, assert_signals, embraceplus, flicker, noise, pulse


@pytest.mark.parametrize("conversion_factor", [False, True])
def test_it_reads_both_schemas_upright_and_aligned(tmp_path, conversion_factor):
    recording = read(embraceplus(tmp_path, conversion_factor=conversion_factor))

    assert (recording.format, recording.start, recording.duration_s) == ("empatica_embraceplus", START, 8)
    assert_signals(recording)


def test_files_join_in_order_of_time_with_their_gaps(tmp_path):
    paths = [path for start in (20, 0, 8) for path in embraceplus(tmp_path, start=start)]

    recording = read(paths)

    assert (recording.duration_s, np.isnan(recording.ppg).sum()) == (28, 4 * 64)
    assert_signals(recording)


def test_a_file_cut_before_its_pulse_is_left_out_and_the_others_are_kept(tmp_path):
    (first,), _ = embraceplus(tmp_path), embraceplus(tmp_path, start=8)
    first.write_bytes(first.read_bytes()[:-3000])

    recording = read(tmp_path)

    assert recording.start == START + timedelta(seconds=8)
    assert "cut short" in recording.notes[0]


def test_a_cold_dry_sensor_gives_a_flat_line(tmp_path):
    assert np.ptp(read(embraceplus(tmp_path, celsius=22)).ppg) == 0


@pytest.mark.parametrize(("celsius", "light"), [(23, noise), (26, flicker), (31, lambda t: 0.02 * noise(t))])
def test_on_a_desk_it_is_not_worn_and_has_no_rate(tmp_path, celsius, light):
    for start in (0, 65):
        embraceplus(tmp_path, 65, start, celsius=celsius, microsiemens=0.05, light=light)

    recording = read(tmp_path)

    readings = estimate(recording.ppg, recording.ppg_fs).readings
    assert [(reading.rr, reading.reason) for reading in readings] == [(None, "not worn")] * 2


@pytest.mark.parametrize(("celsius", "light"), [(26, pulse), (32, lambda t: 0.02 * pulse(t)), (32, noise)])
def test_a_dry_wrist_that_is_cold_or_hard_to_read_is_still_worn(tmp_path, celsius, light):
    assert read(embraceplus(tmp_path, 40, celsius=celsius, microsiemens=0.05, light=light)).notes == ()


def test_a_block_that_inflates_past_the_limit_is_refused(tmp_path, monkeypatch):
    (path,) = embraceplus(tmp_path, seconds=60)
    monkeypatch.setattr(limits, "MAX_AVRO_BYTES", path.stat().st_size)

    with pytest.raises(limits.OverLimit, match="unpacked EmbracePlus file"):
        read(path)


def test_a_schema_that_could_decode_without_end_is_refused(tmp_path):
    endless = {"name": "rawData", "type": {"type": "array", "items": "null"}}
    with (tmp_path / "a.avro").open("wb") as file:
        fastavro.writer(file, {"type": "record", "name": "S", "fields": [endless]}, [{"rawData": []}])

    with pytest.raises(RefusedFile, match="damaged"):
        read(tmp_path)


@pytest.mark.parametrize("codec", ["deflate", "null"])
def test_a_cut_file_keeps_the_pulse_before_the_cut(tmp_path, codec):
    (path,) = embraceplus(tmp_path, seconds=60, codec=codec)
    whole = read(path).ppg
    path.write_bytes(path.read_bytes()[:-70])

    recording = read(path)

    assert 0 < len(recording.ppg) < len(whole)
    np.testing.assert_array_equal(recording.ppg, whole[: len(recording.ppg)])
    assert "cut short" in recording.notes[0]

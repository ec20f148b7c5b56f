import edfio
import numpy as np
import pytest

from rrcore import AmbiguousFile, RefusedFile, read
from tests.rrcore.readers.exports import WALL, assert_signals, edf, pulse, ticks, zipped


@pytest.mark.parametrize("label", ["Pleth", "PPG green", "BVP", "SpO2 PLETH"])
def test_it_finds_the_waveform_and_scales_the_motion(tmp_path, label):
    recording = read(edf(tmp_path, label=label))

    assert (recording.format, recording.start, recording.ppg_fs, recording.acc_fs) == ("edf", WALL, 64, 25)
    assert_signals(recording)


def test_a_long_channel_that_fills_the_16_bit_range_does_not_overflow(tmp_path):
    recording = read(edf(tmp_path, seconds=300, fs=256))

    assert len(recording.ppg) == 76_800
    assert_signals(recording)


def test_it_is_read_from_a_zip(tmp_path):
    assert_signals(read(zipped(tmp_path / "a.zip", {"x/night.rec": edf(tmp_path)[0].read_bytes()})))


def test_a_pulse_rate_is_not_a_waveform(tmp_path):
    with pytest.raises(RefusedFile, match="no pulse waveform"):
        read(edf(tmp_path, label="Finger"))


def test_a_channel_can_be_chosen(tmp_path):
    paths = edf(tmp_path, label="Finger")

    assert_signals(read(paths, column="finger"))
    with pytest.raises(AmbiguousFile) as question:
        read(paths, column="Toe")
    assert ("Finger", "Finger") in question.value.choices


def test_a_removed_date_is_not_1985(tmp_path):
    assert read(edf(tmp_path, start=None)).start is None


def test_a_cut_file_keeps_its_whole_records(tmp_path):
    (path,) = edf(tmp_path)
    path.write_bytes(path.read_bytes()[:-400])

    recording = read(path)

    assert recording.duration_s == 6
    assert "6 of its 8 records" in recording.notes[0]


def test_an_unknown_record_count_is_no_fault(tmp_path):
    (path,) = edf(tmp_path)
    content = path.read_bytes()
    path.write_bytes(content[:236] + b"-1      " + content[244:])

    assert (read(path).duration_s, read(path).notes) == (8, ())


def test_a_discontinuous_file_keeps_its_gaps(tmp_path):
    (path,) = edf(tmp_path, annotations=())
    path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+7\x14\x14", b"+9\x14\x14"))

    recording = read(path)

    assert np.flatnonzero(np.isnan(recording.ppg)).tolist() == list(range(7 * 64, 9 * 64))


@pytest.mark.parametrize(
    "change",
    [
        lambda header: header.replace(b" ", b"\0"),
        lambda header: header[:88] + b" " * 80 + b"15:03:2413-00-00" + header[184:],
        lambda header: header[:184] + b"256     " + header[192:244] + b"1,000   " + header[252:],
    ],
)
def test_a_header_that_bends_the_standard_is_read(tmp_path, change):
    (path,) = edf(tmp_path)
    content = path.read_bytes()
    path.write_bytes(change(content[: 6 * 256]) + content[6 * 256 :])

    recording = read(path)

    assert (recording.start, recording.duration_s) == (WALL, 8)
    assert_signals(recording)


@pytest.mark.parametrize(("kind", "signal"), [(edfio.Edf, edfio.EdfSignal), (edfio.Bdf, edfio.BdfSignal)])
def test_the_samples_and_the_fraction_of_the_start_are_exact(tmp_path, kind, signal):
    pleth, start = signal(100 + pulse(ticks(8, 64)), 64, label="Pleth"), WALL.replace(microsecond=250_000)
    recording = edfio.Recording(startdate=start.date())
    kind([pleth], recording=recording, starttime=start.time(), annotations=()).write(tmp_path / "a")

    recording = read(tmp_path)

    assert (recording.format, recording.start) == (kind.__name__.lower(), start)
    np.testing.assert_allclose(recording.ppg, pleth.data, rtol=1e-12)


def test_a_channel_of_another_name_that_shows_a_pulse_is_offered(tmp_path):
    with pytest.raises(AmbiguousFile, match="“Finger” may be one") as question:
        read(edf(tmp_path, seconds=12, label="Finger"))

    assert question.value.choices == (("Finger", "Finger"),)

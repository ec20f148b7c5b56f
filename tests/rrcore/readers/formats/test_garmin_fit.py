import pytest

from rrcore import RefusedFile, read
from rrcore.recording import DeviceRate, RateKind
from tests.rrcore.readers.exports import START, garmin


def test_an_activity_gives_exercise_rates(tmp_path):
    recording = read(garmin(tmp_path))

    assert (recording.format, recording.start) == ("garmin_fit", START)
    assert recording.device_rates == (
        DeviceRate(0, 1, 24.5, RateKind.EXERCISE),
        DeviceRate(2, 3, 25.75, RateKind.EXERCISE),
    )


def test_a_wellness_file_gives_spot_rates_without_the_codes_for_none(tmp_path):
    recording = read(garmin(tmp_path, (1400, -100, 0, 1550), wellness=True))

    assert recording.device_rates == (
        DeviceRate(0, 1, 14, RateKind.SPOT),
        DeviceRate(180, 181, 15.5, RateKind.SPOT),
    )


def test_a_file_without_rates_says_so(tmp_path):
    with pytest.raises(RefusedFile, match="no respiratory rate"):
        read(garmin(tmp_path, (0xFFFF,)))


def test_a_cut_file_keeps_its_whole_records(tmp_path):
    (path,) = garmin(tmp_path)
    path.write_bytes(path.read_bytes()[:-4])

    recording = read(path)

    assert [rate.rr for rate in recording.device_rates] == [24.5]
    assert "cut short" in recording.notes[0]


def test_a_changed_value_fails_the_checksum(tmp_path):
    (path,) = garmin(tmp_path)
    content = bytearray(path.read_bytes())
    content[-3] += 1
    path.write_bytes(content)

    with pytest.raises(RefusedFile, match="damaged"):
        read(path)


@pytest.mark.parametrize("padding", [b"\0" * 3, b"\xff" * 500, b"left over from another file"])
def test_bytes_after_the_last_of_chained_files_are_ignored(tmp_path, padding):
    first = garmin(tmp_path, (1400, 1500), wellness=True)[0].read_bytes()
    (path,) = garmin(tmp_path)
    path.write_bytes(first + path.read_bytes() + padding)

    recording = read(path)

    assert (sorted(rate.rr for rate in recording.device_rates), recording.notes) == (
        [14, 15, 24.5, 25.75],
        (),
    )

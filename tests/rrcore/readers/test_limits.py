import pytest

from rrcore import read
from rrcore.readers import limits
from rrcore.readers.tables import columns
from tests.rrcore.readers.exports import UNIX, apple, e4, plain_lines, write, zipped


def e4_zip(folder):
    return zipped(folder / "e4.zip", {path.name: path.read_bytes() for path in e4(folder / "loose")})


@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [
        ("MAX_UPLOAD_BYTES", 100, "The upload is larger"),
        ("MAX_UNPACKED_BYTES", 3000, "The unpacked zip is larger"),
        ("MAX_FILES", 1, "more than 1 files"),
        ("MAX_SAMPLES", 500, "more than 500 samples"),
        ("MAX_SPAN_S", 7, "spans more than"),
    ],
)
def test_an_upload_past_a_limit_is_refused(tmp_path, monkeypatch, limit, value, cause):
    monkeypatch.setattr(limits, limit, value)

    with pytest.raises(limits.OverLimit, match=cause):
        read(e4_zip(tmp_path))


def test_a_zip_in_a_zip_is_read_but_no_deeper(tmp_path):
    outer = zipped(tmp_path / "outer.zip", {"e4.zip": e4_zip(tmp_path).read_bytes()})

    assert read(outer).duration_s == 8
    with pytest.raises(limits.OverLimit, match="nested more than 2 deep"):
        read(zipped(tmp_path / "third.zip", {"outer.zip": outer.read_bytes()}))


@pytest.mark.parametrize(
    ("limit", "cause"), [("PACKING_RATIO_FROM_BYTES", "unpacks to"), ("MAX_SPAN_S", "spans")]
)
def test_a_zip_bomb_is_refused_before_any_of_it_is_parsed(tmp_path, monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 1000)
    monkeypatch.delattr(columns, "_parse")

    with pytest.raises(limits.OverLimit, match=cause):
        read(zipped(tmp_path / "bomb.zip", {"BVP.csv": f"{UNIX}\n64.0\n" + "0\n" * 1_000_000}))


def test_two_rows_years_apart_are_refused(tmp_path):
    with pytest.raises(limits.OverLimit, match="more than 15 days"):
        read(write(tmp_path / "a.csv", ["timestamp,ppg", f"{UNIX},1", f"{UNIX + 1e8},2"]))


def test_a_small_file_may_not_become_days_of_gap(tmp_path):
    later = plain_lines(stamp=lambda t: UNIX + 14 * 86_400 + t)

    with pytest.raises(limits.OverLimit, match="too far apart"):
        read(write(tmp_path / "a.csv", plain_lines() + later[1:]))


def test_device_rates_are_counted(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_DEVICE_RATES", 1)

    with pytest.raises(limits.OverLimit, match="more than 1 rates"):
        read(apple(tmp_path))

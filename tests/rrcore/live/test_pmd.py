import contextlib
import json

import numpy as np
import pytest

from rrcore.live import pmd
from tests import needs
from tests.polar_band import compressed

NAMES = {"rate": 0, "bits": 1, "range_g": 2, "channels": 4}


def captured(*files):
    return [entry for file in files for entry in json.loads(needs.shared(f"data/live/{file}").read_text())]


def header(kind, layout):
    return bytes([kind]) + bytes(8) + bytes([layout])


def test_captured_frames_give_their_values_and_one_cut_short_is_refused():
    entries = captured("polar_verity_frames.json", "polar_issue_frames.json")
    assert len(entries) == 4
    for entry in entries:
        data, right = bytes.fromhex(entry["hex"]), entry["decoded"]
        if right is None:
            with pytest.raises(pmd.ProtocolError, match="inside a block"):
                pmd.read_frame(data)
            continue
        frame = pmd.read_frame(data)
        assert frame.measurement.name.lower() == right["measurement"]
        assert frame.stamp_ns == int(right["timestamp_ns"])
        assert frame.counts.tolist() == right["samples"]
        if magnitude := right.get("mean_magnitude_g"):
            assert np.linalg.norm(frame.acceleration(None), axis=1).mean() == pytest.approx(
                magnitude, abs=2e-3
            )


def test_captured_replies_give_their_settings_and_the_captured_start_commands():
    entries = captured("polar_control_point.json")
    commands = set()
    for entry in (entry for entry in entries if "status" in entry["decoded"]):
        reply, right = pmd.read_reply(bytes.fromhex(entry["hex"])), entry["decoded"]
        assert reply[:4] == tuple(right[name] for name in ("op", "measurement", "status", "more"))
        settings = pmd.read_settings(reply.body)
        assert settings == {NAMES[name]: values for name, values in right["settings"].items()}
        commands.add(pmd.start_command(pmd.Measurement(reply.measurement), settings).hex())
    assert {entry["hex"] for entry in entries if entry["name"].startswith("start")} <= commands


@pytest.mark.parametrize(("layout", "size"), [(0, 1), (1, 2), (2, 3)])
def test_plain_acceleration_is_in_mg_whatever_the_factor(layout, size):
    body = b"".join(value.to_bytes(size, "little", signed=True) for value in (-100, 0, 127))
    assert pmd.read_frame(header(2, layout) + body).acceleration(0.5).tolist() == [[-0.1, 0, 0.127]]


def test_the_last_channel_is_no_light_and_gains_are_passed_over():
    frame = pmd.read_frame(compressed(1, 0x8D, 1, np.array([[5, 6, 1], [7, 4, 0], [7, 4, 1]]), 3))
    assert frame.lights().tolist() == [[-5, -6], [-7, -4], [-7, -4]]
    assert pmd.read_frame(header(1, 0x0E) + bytes(5)) is None


def test_any_bytes_give_a_frame_or_a_protocol_error():
    random = np.random.default_rng(0)
    good = compressed(1, 0x80, 1, random.integers(-500, 500, (20, 4)), 3)
    for _ in range(500):
        data = bytearray(good[: random.integers(1, 2 * len(good))])
        data[random.integers(min(len(data), 30))] = random.integers(256)
        with contextlib.suppress(pmd.ProtocolError):
            frame = pmd.read_frame(bytes(data))
            assert frame is None or 0 < frame.counts.size <= pmd.MAX_VALUES
    with pytest.raises(pmd.ProtocolError, match="impossible size"):
        pmd.read_frame(header(1, 0x80) + bytes(12) + b"\0\xff" * 100)

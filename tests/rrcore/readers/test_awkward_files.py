"""Files made after public bug reports and real exports, against the values in their manifest."""

import json
from datetime import datetime

import numpy as np
import pytest

from rrcore import cli
from tests import needs

FOLDERS = """
    rtc_plus_millis muse_ambient_first embrace_on_desk micros_wrap hhmmss_float ticks32k
    two_devices_interleaved edf_empty_annotations apple_night_average millis16 fit_trailing_zeros
    edf_colons_anon edf_version_nul one_row serial_monitor e4_stream packet_lists opensignals brainflow
    headerless_micros micros biopac_txt bangle_hrraw apple_ja_12h apple_spaced_attr dotnet_ticks
    edf_pulse_label whoop samsung_health oura_trends withings embrace_per_minute apple_as_csv
    garmin_sleep_json health_connect wfdb matlab bdf
"""
WITHIN = {"duration_s": 0.05, "ppg_fs": 0.05, "pulse_bpm_median": 1, "rr_mean": 0.3, "rr_count": 0}


@pytest.mark.parametrize("folder", FOLDERS.split())
def test_a_file_gives_the_values_in_its_manifest(folder, capsys):
    manifest = json.loads(needs.shared("data/failing/manifest.json").read_text())
    entry = next(entry for entry in manifest if entry["name"] == folder)
    expected = entry["expected"]

    status = cli.main(["estimate", str(needs.shared(f"data/failing/{folder}")), "--json", *entry["args"]])

    printed, refusal = capsys.readouterr()
    if "refusal_names" in expected:
        assert status == cli.REFUSED
        assert all(name in refusal for name in expected["refusal_names"])
        return
    assert status == 0, refusal
    result = json.loads(printed)
    rates = [reading["rr"] for reading in result["readings"] if reading["rr"]]
    pulses = [reading["pulse"] for reading in result["readings"] if reading["pulse"]]
    result |= {
        "rr_count": len(rates),
        "rr_mean": rates and np.mean(rates),
        "pulse_bpm_median": pulses and np.median(pulses),
    }
    for name, value in expected.items():
        if name == "start_utc":
            late = datetime.fromisoformat(result["start"]) - datetime.fromisoformat(value)
            assert abs(late.total_seconds()) < 0.002
        elif name in WITHIN:
            assert result[name] == pytest.approx(value, abs=WITHIN[name]), name
        else:
            assert {reading[name] for reading in result["readings"]} == {value}

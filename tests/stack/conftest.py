from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

import rrcore
from rrcore import simulate


@pytest.fixture(scope="session")
def export(tmp_path_factory):
    """Two chunks, with one episode of fast breathing across the join."""
    start = datetime.now(UTC).replace(hour=9, minute=30, second=0, microsecond=0) - timedelta(days=2)
    signals = simulate.wrist([15] * 54 + [28] * 12 + [15], 70)
    path = simulate.write_e4(signals, tmp_path_factory.mktemp("export") / "export.zip", start)
    recording = rrcore.read(path)
    one_pass = rrcore.estimate(recording.ppg, recording.ppg_fs, recording.acc, recording.acc_fs)
    return SimpleNamespace(path=path, rates=[reading.rr for reading in one_pass.readings])

"""Recordings with a breathing reference, as the published methods are trained and calibrated on them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rrcore.signals import Array, Signals

REFERENCE_HOP_S = 5
_HOLD_OUT_EVERY = 4


@dataclass(frozen=True, eq=False)
class Labelled:
    """`reference` is the true rate of the 60 s that start every REFERENCE_HOP_S, or NaN."""

    dataset: str
    subject: str
    signals: Signals
    reference: Array

    def per_minute(self) -> Array:
        rates = self.reference[:: 60 // REFERENCE_HOP_S][: self.signals.minutes].astype(float)
        return np.pad(rates, (0, self.signals.minutes - len(rates)), constant_values=np.nan)


def load(folder: Path) -> list[Labelled]:
    """Every .npz file under `folder` that has a reference and at least a minute of signal."""
    if not (found := [each for each in load_any(folder) if len(each.reference)]):
        raise SystemExit(f"{folder} holds no .npz recording with ppg, ppg_fs and ref_rr.")
    return found


def load_any(folder: Path) -> list[Labelled]:
    """The same with those that have no reference, for which it is empty."""
    found = []
    for path in sorted(folder.rglob("*.npz")):
        with np.load(path) as file:
            if "ppg" in file:
                motion = (file["acc"], float(file["acc_fs"])) if "acc" in file else (None, None)
                signals = Signals(file["ppg"], float(file["ppg_fs"]), *motion)
                subject = str(file["subject"]) if "subject" in file else path.stem
                found.append(Labelled(path.parent.name, subject, signals, file.get("ref_rr", np.empty(0))))
    return [each for each in found if each.signals.minutes]


def whole(signals: Signals, start_s: float = 0) -> Signals:
    return signals.cut(start_s, len(signals.ppg) / signals.fs)


def held_out(recordings: list[Labelled]) -> set[str]:
    """Every fourth subject of each data set. The network never sees them, so they can calibrate it."""
    subjects: set[str] = set()
    for dataset in {each.dataset for each in recordings}:
        names = sorted({each.subject for each in recordings if each.dataset == dataset})
        subjects.update(names[1::_HOLD_OUT_EVERY])
    return subjects

"""How fast `rrcore.read` is, and how its time and memory grow with the file.

    python -m benchmarks.reading [--hours 24] [--apple-mb 2000]

Reads a simulated Empatica E4 export against `pandas.read_csv`, then one ten times as long. Does the same
for a plain CSV, and measures the growth for an Apple Health export, a serial log, JSON and a table of rates.
Each read runs in a fresh process and is timed in CPU seconds. Exits with status 1 if reading has grown slow.
"""

import argparse
import json
import multiprocessing
import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import rrcore
import rrcore.readers.dispatch  # Loaded now, so that no read is timed with its imports.
from rrcore import simulate

START = 1_700_000_000
MAX_PANDAS_RATIO = 1.5
# Ten times the file may cost ten times as much, and a fifth more for noise.
MAX_GROWTH = 12
PIECE_MINUTES = 6
REPEATS = 3


class Cost(NamedTuple):
    """`own_seconds` leaves out the kernel, whose price for fresh memory varies on a virtual machine."""

    seconds: float
    own_seconds: float
    megabytes: float


def rows(values: np.ndarray, spelling: str) -> list[str]:
    return [spelling % tuple(row) for row in values.reshape(len(values), -1).tolist()]


def write_e4(folder: Path, hours: float) -> None:
    piece = simulate.wrist(15, PIECE_MINUTES, motion=0.3)
    assert piece.acc is not None
    files = {
        "BVP.csv": (64, 1, rows(50 * piece.ppg / piece.ppg.std(), "%.2f\n")),
        "ACC.csv": (32, 3, rows(np.round(64 * piece.acc), "%d,%d,%d\n")),
        "TEMP.csv": (4, 1, ["32.51\n"] * (240 * PIECE_MINUTES)),
        "EDA.csv": (4, 1, ["1.014955\n"] * (240 * PIECE_MINUTES)),
    }
    for name, (fs, columns, lines) in files.items():
        with (folder / name).open("w") as file:
            file.writelines(", ".join([f"{value:.6f}"] * columns) + "\n" for value in (START, fs))
            file.writelines(["".join(lines)] * round(hours * 60 / PIECE_MINUTES))


def write_csv(folder: Path, hours: float) -> None:
    piece = simulate.wrist(15, PIECE_MINUTES, fs=25, acc_fs=25)
    assert piece.acc is not None
    lines = rows(np.column_stack([piece.ppg, piece.acc]), "%.4f,%.3f,%.3f,%.3f\n")
    with (folder / "pulse.csv").open("w") as file:
        file.write("timestamp,ppg,acc_x,acc_y,acc_z\n")
        file.writelines(f"{START + n / 25:.2f},{lines[n % len(lines)]}" for n in range(round(hours * 90_000)))


def write_apple(folder: Path, megabytes: float) -> None:
    def record(kind: str, minute: int) -> str:
        when = time.strftime("%Y-%m-%d %H:%M:%S +0000", time.gmtime(START + 60 * minute))
        return (
            f' <Record type="HKQuantityTypeIdentifier{kind}" sourceName="Watch" unit="count/min" '
            f'startDate="{when}" endDate="{when}" value="15"/>\n'
        )

    others = record("HeartRate", 0) * 500
    with (folder / "export.xml").open("w") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n<HealthData>\n')
        for number in range(round(megabytes * 1e6 / len(others))):
            file.writelines([others, record("RespiratoryRate", 10 * number)])
        file.write("</HealthData>\n")


def samples(hours: float) -> list[float]:
    piece = simulate.wrist(15, PIECE_MINUTES, fs=25).ppg.round(2).tolist()
    return list(piece * max(1, round(hours * 60 / PIECE_MINUTES)))


def write_serial_log(folder: Path, hours: float) -> None:
    with (folder / "log.txt").open("w") as file:
        for n, value in enumerate(samples(hours)):
            file.write(f"{time.strftime('%H:%M:%S', time.gmtime(n // 25))}.{n % 25 * 40:03} -> IR={value}\n")


def write_json(folder: Path, hours: float) -> None:
    values = samples(hours)
    packets = [{"timestamp": START + n // 25, "ppg": values[n : n + 25]} for n in range(0, len(values), 25)]
    (folder / "packets.json").write_text(json.dumps(packets))


def write_rates(folder: Path, days: float) -> None:
    stamps = (
        time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(START + 60 * n)) for n in range(round(1440 * days))
    )
    (folder / "rates.csv").write_text(
        "time,respiratory rate\n" + "".join(f"{stamp},15\n" for stamp in stamps)
    )


def with_pandas(folder: Path) -> list[pd.DataFrame]:
    return [pd.read_csv(path) for path in folder.iterdir()]


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def run(read: Callable[[Path], object], folder: Path) -> Cost:
    memory, began, own = peak_mb(), time.process_time(), os.times().user
    read(folder)
    return Cost(time.process_time() - began, os.times().user - own, peak_mb() - memory)


def cost(read: Callable[[Path], object], folder: Path) -> Cost:
    # A fork server's children do not inherit the peak memory of writing the files.
    with multiprocessing.get_context("forkserver").Pool(1, maxtasksperchild=1) as pool:
        return min(pool.apply(run, (read, folder)) for _ in range(REPEATS))


def measure(name: str, write: Callable[[Path, float], None], size: float, peer: bool) -> tuple[Cost, float]:
    """The cost of a read, and its time as a multiple of that of pandas."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write(folder, size)
        megabytes = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
        ours = cost(rrcore.read, folder)
        ratio = ours.seconds / cost(with_pandas, folder).seconds if peer else 0.0
    against = f"  {ratio:.2f} x pandas.read_csv" if peer else ""
    print(
        f"{name:<22}{megabytes:7.0f} MB{ours.seconds:8.2f} s{ours.megabytes:7.0f} MB peak{against}",
        flush=True,
    )
    return ours, ratio


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--hours", type=float, default=24, help="length of the shorter E4 export")
    parser.add_argument("--apple-mb", type=float, default=2000, help="size of the larger Apple export")
    args = parser.parse_args()
    missed = []
    for name, write, size, unit in (
        ("E4", write_e4, args.hours, "h"),
        ("CSV", write_csv, args.hours / 4, "h"),
        ("Apple Health", write_apple, args.apple_mb / 10, "MB"),
        ("Serial log", write_serial_log, args.hours / 12, "h"),
        ("JSON packets", write_json, args.hours / 4, "h"),
        ("Rates", write_rates, 2.5 * args.hours, "days"),
    ):
        small, ratio = measure(f"{name}, {size:g} {unit}", write, size, peer=name in ("E4", "CSV"))
        large, _ = measure(f"{name}, {10 * size:g} {unit}", write, 10 * size, peer=False)
        slower, larger = large.seconds / small.seconds, large.megabytes / max(small.megabytes, 1)
        own = large.own_seconds / max(small.own_seconds, 0.01)
        print(f"  ten times the file: {slower:.1f} x the time ({own:.1f} x outside the kernel), ", end="")
        print(f"{larger:.1f} x the memory")
        if max(slower, larger) > MAX_GROWTH:
            missed.append(f"{name} grows more than {MAX_GROWTH}-fold")
        if name == "E4" and ratio > MAX_PANDAS_RATIO:
            missed.append(f"E4 takes more than {MAX_PANDAS_RATIO} times as long as pandas")
    for fault in missed:
        print(f"{fault}.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())

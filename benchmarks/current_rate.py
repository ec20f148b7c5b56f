"""How often the board's current rate is right on real wrists, against the confidence that it shows."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from benchmarks import wrists
from benchmarks.minutes import load_django, minutes_of
from rrcore.reading import TOLERANCE, Reading
from rrcore.signals import Array


def shown(readings: Sequence[Reading], truth: Array) -> Iterator[dict[str, float]]:
    """At each trusted minute, the rate on the board against the median reference of the minutes it spans."""
    from monitor.vitals.precedence import Origin
    from monitor.vitals.window import WINDOW_MINUTES, Window

    rows = minutes_of(readings)
    for last in range(WINDOW_MINUTES - 1, len(readings)):
        span = rows[last - WINDOW_MINUTES + 1 : last + 1][::-1]
        if readings[last].trusted:
            window = Window(Origin.WATCH, [row for row in span if readings[row.id].trusted], span)
            window = window.since_change()
            truths = truth[(window.rows if window.opens else span)[-1].id : last + 1]
            if (rate := window.value("rr")) and np.isfinite(truths).mean() >= 0.5:
                yield {
                    "minutes": len(window.rows),
                    "changed": bool(window.opens),
                    "confidence": window.confidence(rate.value) or 0,
                    "right": abs(rate.value - np.nanmedian(truths)) <= TOLERANCE,
                }


def main() -> None:
    recordings, read = wrists.load(wrists.parser(__doc__).parse_args())
    load_django()
    frame = pd.DataFrame(
        row
        for each in recordings
        if each.signals.acc is not None
        for row in shown(read(each.signals, each.subject), each.per_minute())
    )
    groups = pd.cut(frame.minutes, [0, 1, 4, 10], labels=["1", "2 to 4", "5 or more"]).astype(str)
    print("| Trusted minutes in ten | Cases | Mean confidence | Right |\n|---|--:|--:|--:|")
    for name, rows in frame.groupby(groups.mask(frame.changed, "Since a change")):
        print(f"| {name} | {len(rows)} | {rows.confidence.mean():.2f} | {rows.right.mean():.2f} |")


if __name__ == "__main__":
    main()

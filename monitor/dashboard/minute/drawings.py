"""An explanation as Plotly figures, and its sources as small SVG drawings."""

import math
from typing import Any, NamedTuple

import numpy as np

from monitor.dashboard import charts
from monitor.dashboard.charts import Trace
from rrcore.auto.explanation import Explanation, Source
from rrcore.reading import TOLERANCE
from rrcore.signals import Array

MOST_SAMPLES = 4000
CLEAN_BEAT = 0.5
RATE_TICKS = [4, 6, 8, 12, 16, 20, 25, 32, 40, 50, 64]
# The viewBox of the drawings in dashboard/minute.html.
WIDTH, HEIGHT = 240, 32


class SourceRow(NamedTuple):
    """`series` and `spectrum` are SVG points; `reading_x` is where the fused rate lies in the spectrum."""

    source: Source
    series: str
    spectrum: str
    reading_x: str


def signal_figure(explanation: Explanation) -> dict[str, Any]:
    every = max(1, math.ceil(len(explanation.raw) / MOST_SAMPLES))
    clean = explanation.beat_weights >= CLEAN_BEAT
    data = [
        _line("Raw", explanation.raw_times_s[::every], explanation.raw[::every], charts.MUTED),
        _line("Filtered", explanation.filtered_times_s, explanation.filtered, charts.ACCENT)
        | {"yaxis": "y2"},
        _beats("Clean pulse", explanation, clean, {"color": charts.INK, "size": 5}),
        _beats("Poor pulse", explanation, ~clean, {"color": charts.MUTED, "size": 7, "symbol": "x"}),
    ]
    layout = charts.layout(
        hovermode=False,
        margin={"l": 28, "r": 8, "t": 8, "b": 40},
        xaxis=charts.axis("Seconds", range=[0, 60], anchor="y2"),
        yaxis=charts.axis("Raw", domain=[0.54, 1], showticklabels=False, showgrid=False),
        yaxis2=charts.axis("Filtered", domain=[0, 0.46], showticklabels=False, showgrid=False),
    )
    return {"data": data, "layout": layout}


def fusion_figure(explanation: Explanation) -> dict[str, Any]:
    rates, chances, rr = explanation.rates, explanation.probabilities, explanation.reading.rr
    data = [_line("Fused probability", rates, chances, charts.ACCENT)]
    if rr is not None:
        near = np.abs(rates - rr) <= TOLERANCE
        fill = {"fill": "tozeroy", "fillcolor": charts.ACCENT_WASH}
        data.append(_line("Within 2/min of the rate", rates[near], chances[near], charts.ACCENT) | fill)
    sources = explanation.sources
    votes = {
        "type": "scatter",
        "name": "A source's vote",
        "mode": "markers",
        "marker": {"symbol": "triangle-up", "size": 10, "color": charts.FAINT},
        "x": [round(source.vote, 2) for source in sources],
        "y": [0] * len(sources),
        "hoverinfo": "text",
        "hovertext": [source.label for source in sources],
    }
    layout = charts.layout(
        margin={"l": 28, "r": 8, "t": 8, "b": 40},
        xaxis=charts.axis("Breaths per minute", type="log", tickvals=RATE_TICKS),
        yaxis=charts.axis("Probability", showticklabels=False, showgrid=False),
    )
    return {"data": [*data, votes], "layout": layout}


def source_rows(explanation: Explanation) -> list[SourceRow]:
    rates, rr = explanation.rates, explanation.reading.rr
    reading_x = "" if rr is None else f"{np.interp(rr, rates, np.linspace(0, WIDTH, len(rates))):.1f}"
    return [
        SourceRow(source, _points((source.series + 1) / 2), _points(source.spectrum), reading_x)
        for source in explanation.sources
    ]


def _points(shares: Array) -> str:
    xs, ys = np.linspace(0, WIDTH, len(shares)), 1 + (HEIGHT - 2) * (1 - np.nan_to_num(shares))
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))


def _beats(name: str, explanation: Explanation, which: Array, marker: dict[str, Any]) -> Trace:
    times = explanation.beat_times_s[which]
    heights = np.interp(times, explanation.filtered_times_s, explanation.filtered) if len(times) else times
    return _line(name, times, heights, charts.INK) | {"mode": "markers", "marker": marker, "yaxis": "y2"}


def _line(name: str, x: Array, y: Array, colour: str) -> Trace:
    return {
        "type": "scatter",
        "name": name,
        "mode": "lines",
        "line": {"color": colour, "width": 1.2},
        "hoverinfo": "skip",
        "x": _numbers(x),
        "y": _numbers(y),
    }


def _numbers(values: Array) -> list[float | None]:
    """NaN is not JSON. Seven digits keep a small pulse on a sensor's large offset."""
    return [float(f"{value:.7g}") if math.isfinite(value) else None for value in values.tolist()]

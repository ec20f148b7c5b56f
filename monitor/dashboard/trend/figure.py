"""The whole trend chart, for staff and for the patient."""

from typing import Any

from monitor.alerts.models import Alert
from monitor.dashboard import charts
from monitor.dashboard.charts import Trace
from monitor.dashboard.trend.clock import Clock
from monitor.dashboard.trend.points import Point, Points
from monitor.dashboard.trend.traces import Pen
from monitor.dashboard.trend.window import Window
from monitor.patients.models import Patient
from monitor.vitals.baseline import History
from monitor.vitals.exclusions import exclusion_of
from rrcore import news2

# Always in view, so that a small change never fills the chart and both red bands show.
LOWEST, HIGHEST = 6, 30
BASELINE_STEPS = 30
_BAND_EDGE = {"color": "#fff", "width": 1}


def for_staff(patient: Patient, points: Points, clock: Clock) -> dict[str, Any]:
    pen, baseline = Pen(points, clock), _baseline(patient, clock.window)
    episodes = _episodes(patient, clock.window)
    suspected = [Point(one.started_at, one.finding.about) for one in episodes if one.finding.about]
    bottom, top = _extent([*points.rates, *baseline, *suspected])
    traces = [
        *pen.rates(floor=bottom + 0.6),
        pen.baseline(baseline, step=clock.window.length / BASELINE_STEPS),
        pen.alerts(episodes, height=top - 0.8),
        pen.inferred(episodes),
        *pen.pulse_and_motion(),
    ]
    layout = charts.layout(
        margin={"l": 46, "r": 34, "t": 8, "b": 56},
        xaxis=charts.axis(anchor="y3") | clock.axis(),
        yaxis=charts.axis("Breaths/min", range=[bottom, top], domain=[0.36, 1], showgrid=False),
        yaxis2=charts.axis("Pulse", domain=[0.17, 0.31], nticks=4, range=_pulse_extent(points.pulse)),
        yaxis3=charts.axis("Motion, g", domain=[0, 0.12], nticks=3, range=_motion_extent(points.motion)),
        **({} if exclusion_of(patient, clock.window.end) else _bands(bottom, top)),
    )
    # Plotly draws only the axes that some trace names.
    frames: list[Trace] = [{"yaxis": axis, "showlegend": False} for axis in ("y", "y2", "y3")]
    return {"data": _drawn(traces) + frames, "layout": layout}


def for_patient(points: Points, clock: Clock) -> dict[str, Any]:
    """Rates alone: bands and alerts would offer a diagnosis, or a reassurance, that nobody has given."""
    bottom, top = _extent(points.rates)
    layout = charts.layout(
        xaxis=charts.axis() | clock.axis(), yaxis=charts.axis("Breaths per minute", range=[bottom, top])
    )
    traces = _drawn(Pen(points, clock).rates(floor=bottom + 0.6))
    plain = [
        trace | {"name": "Likely range"} if trace["name"] == "80% interval" else trace for trace in traces
    ]
    return {"data": plain, "layout": layout}


def _drawn(traces: list[Trace]) -> list[Trace]:
    return [trace for trace in traces if trace["x"]]


def _extent(rates: list[Point]) -> tuple[float, float]:
    values = [value for point in rates for value in (point.value, point.low, point.high) if value is not None]
    return min([LOWEST, *values]) - 2, max([HIGHEST, *values]) + 3


def _pulse_extent(pulses: list[Point]) -> list[float]:
    values = [60, 90, *(point.value for point in pulses)]
    return [min(values) - 10, max(values) + 10]


def _motion_extent(motions: list[Point]) -> list[float]:
    return [0, 1.1 * max([0.2, *(point.value for point in motions)])]


def _bands(bottom: float, top: float) -> dict[str, Any]:
    """The NEWS2 bands, each with its sub-score in the margin. They meet at the halves, as rates round."""
    shapes = []
    labels = [{"text": "NEWS2 sub-score", "y": (bottom + top) / 2, "textangle": 90, "xshift": 16}]
    for band in news2.RR_BANDS:
        low = bottom if band.low is None else band.low - 0.5
        high = top if band.high is None else band.high + 0.5
        labels.append({"text": f"<b>{band.score}</b>", "y": (low + high) / 2, "xshift": 3})
        if band.score:
            fill = {"fillcolor": charts.BAND_FILLS[band.score], "line": _BAND_EDGE, "layer": "below"}
            shapes.append({"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": low, "y1": high, **fill})
    margin = {"xref": "paper", "x": 1, "xanchor": "left", "showarrow": False}
    return {"shapes": shapes, "annotations": [label | margin for label in labels]}


def _baseline(patient: Patient, window: Window) -> list[Point]:
    history = History.load(patient, window.start, window.end)
    moments = (window.start + window.length * step / BASELINE_STEPS for step in range(BASELINE_STEPS + 1))
    known = ((moment, history.baseline(moment)) for moment in moments)
    return [Point(moment, rate) for moment, rate in known if rate]


def _episodes(patient: Patient, window: Window) -> list[Alert]:
    """Silence already shows as a gap, so stale-data alerts are left out."""
    silences = [kind for kind in Alert.Kind if kind.is_silence]
    overlapping = patient.alerts.filter(last_seen_at__gte=window.start, started_at__lte=window.end)
    return list(overlapping.exclude(kind__in=silences).exclude(withdrawn=True).order_by("started_at"))

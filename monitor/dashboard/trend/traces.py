"""Points as Plotly traces. No text here comes from a user: Plotly would read markup in it."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from monitor.alerts.models import Alert
from monitor.dashboard import charts
from monitor.dashboard.charts import Trace
from monitor.dashboard.trend.clock import Clock
from monitor.dashboard.trend.points import Point, Points
from monitor.uploads.models import Reading

Corner = tuple[datetime, float | None] | None

_DEVICE_SYMBOLS = {"spot": "square", "nightly": "triangle-up", "exercise": "x"}
# Recordings do not start on whole minutes, so neighbours may be a little more than one step apart.
_SLACK = 1.5


class Pen:
    """Draws the points of one window."""

    def __init__(self, points: Points, clock: Clock) -> None:
        self.points, self.clock = points, clock
        self._dot = 6 if clock.window.length / points.step <= 100 else 3
        self._places: dict[datetime, tuple[str, str]] = {}

    def rates(self, floor: float) -> list[Trace]:
        """The respiratory rate. Minutes without one are ticked along `floor`."""
        points, faint = self.points, {"color": charts.FAINT, "size": self._dot}
        unreadable = [point._replace(value=floor) for point in points.unreadable]
        paused = [point._replace(value=floor) for point in points.paused]
        return [
            self._ranges() if self.clock.window.summarised else self._intervals(),
            self._marks("Doubtful", points.doubtful, faint | {"symbol": "circle-open"}),
            self._marks("No rate", unreadable, faint | {"symbol": "line-ns-open", "size": 7}),
            self._marks("Pauses in breathing", paused, _marker("square", charts.INK, 7)),
            self._line("Trusted", points.trusted, charts.ACCENT, self._dot),
            *(self._device(source, series) for source, series in points.device.items()),
            self._marks("Counted by hand", points.by_hand, _marker("diamond", charts.INK, 11)),
        ]

    def pulse_and_motion(self) -> list[Trace]:
        return [
            self._line(name, series, charts.MUTED, 2.5) | {"yaxis": axis, "showlegend": False}
            for name, series, axis in (
                ("Pulse", self.points.pulse, "y2"),
                ("Motion", self.points.motion, "y3"),
            )
        ]

    def baseline(self, series: list[Point], step: timedelta) -> Trace:
        line = {"color": charts.INK, "width": 1.2, "dash": "dash", "shape": "hv"}
        style = {"mode": "lines", "line": line, "hoverinfo": "skip"}
        return self._trace("Own baseline", _broken(series, step)) | style

    def alerts(self, alerts: list[Alert], height: float) -> Trace:
        """A bar along the top for each episode."""
        window, ends = self.clock.window, []
        for alert in alerts:
            since, until = max(alert.started_at, window.start), min(alert.last_seen_at, window.end)
            text = f"Alert: {alert.get_kind_display()} ({alert.get_state_display().lower()})"
            ends += [Point(since, height, text), Point(max(since, until), height, text), None]
        marker, line = _marker("triangle-down", charts.RED, 10), {"color": charts.RED, "width": 3}
        return self._trace("Alert", ends) | {"mode": "lines+markers", "marker": marker, "line": line}

    def inferred(self, alerts: list[Alert]) -> Trace:
        """A line at the rate that the doubtful minutes of an episode suggest together."""
        window, ends = self.clock.window, []
        for alert in alerts:
            if about := alert.finding.about:
                times = max(alert.started_at, window.start), min(alert.last_seen_at, window.end)
                ends += [
                    *(Point(time, about, f"About {about}/min, on a weak signal") for time in times),
                    None,
                ]
        line = {"color": charts.RED, "width": 2.5, "dash": "dot"}
        return self._trace("Likely, on a weak signal", ends) | {"mode": "lines", "line": line}

    def _marks(self, name: str, series: list[Point], marker: dict[str, Any]) -> Trace:
        return self._trace(name, list(series)) | {"mode": "markers", "marker": marker}

    def _line(self, name: str, series: list[Point], colour: str, dot: float) -> Trace:
        style = {"marker": {"color": colour, "size": dot}, "line": {"color": colour, "width": 1.3}}
        return self._trace(name, _broken(series, self.points.step)) | {"mode": "lines+markers", **style}

    def _device(self, source: str, series: list[Point]) -> Trace:
        marker = _marker(_DEVICE_SYMBOLS[source], charts.DEVICE, 8)
        trace = self._marks(Reading.Source(source).label, series, marker)
        if not self.clock.window.summarised:
            return trace
        above = [(point.high or point.value) - point.value for point in series]
        below = [point.value - (point.low or point.value) for point in series]
        return trace | {"error_y": {"array": above, "arrayminus": below, "color": charts.DEVICE, "width": 0}}

    def _intervals(self) -> Trace:
        """One closed shape for each unbroken run, so that no fill crosses a gap."""
        half = self.points.step / 2
        outline: list[Corner] = []
        bounded = [point for point in self.points.trusted if None not in (point.low, point.high)]
        for run in _runs(bounded, self.points.step):
            wide = [
                run[0]._replace(time=run[0].time - half),
                *run,
                run[-1]._replace(time=run[-1].time + half),
            ]
            outline += [(point.time, point.high) for point in wide]
            outline += [(point.time, point.low) for point in reversed(wide)]
            outline.append(None)
        style = {"fill": "toself", "fillcolor": charts.ACCENT_WASH, "line": {"width": 0}}
        return self._shape("80% interval", outline) | style

    def _ranges(self) -> Trace:
        strokes = [
            end
            for point in self.points.trusted
            for end in ((point.time, point.low), (point.time, point.high), None)
        ]
        line = {"color": "rgba(23, 85, 127, 0.4)", "width": 4 if self._dot > 3 else 2}
        return self._shape("Lowest to highest of each hour", strokes) | {"line": line}

    def _shape(self, name: str, corners: list[Corner]) -> Trace:
        return {
            "type": "scatter",
            "name": name,
            "mode": "lines",
            "hoverinfo": "skip",
            "x": [corner and self._place(corner[0])[0] for corner in corners],
            "y": [corner and corner[1] and round(corner[1], 2) for corner in corners],
        }

    def _trace(self, name: str, series: list[Point | None]) -> Trace:
        return {
            "type": "scatter",
            "name": name,
            "hoverinfo": "text",
            "cliponaxis": False,
            "x": [point and self._place(point.time)[0] for point in series],
            "y": [point and round(point.value, 3) for point in series],
            "hovertext": [point and f"{self._place(point.time)[1]}<br>{point.text}" for point in series],
            "customdata": [point and point.opens for point in series],
        }

    def _place(self, time: datetime) -> tuple[str, str]:
        """Most moments are in several traces, and formatting them is the dearest step."""
        if time not in self._places:
            self._places[time] = (self.clock.position(time), self.clock.label(time))
        return self._places[time]


def _runs(series: list[Point], step: timedelta) -> Iterator[list[Point]]:
    longest = step * _SLACK
    run: list[Point] = []
    for point in series:
        if run and point.time - run[-1].time > longest:
            yield run
            run = []
        run.append(point)
    if run:
        yield run


def _broken(series: list[Point], step: timedelta) -> list[Point | None]:
    """With None in each gap, which is the only thing that stops Plotly joining a line."""
    return [point for run in _runs(series, step) for point in (None, *run)][1:]


def _marker(symbol: str, colour: str, size: int) -> dict[str, Any]:
    return {"symbol": symbol, "color": colour, "size": size, "line": {"color": "#fff", "width": 1}}

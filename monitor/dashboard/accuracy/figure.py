"""One device's Bland–Altman plot."""

from typing import Any

from monitor.dashboard import charts
from monitor.dashboard.accuracy.agreement import Agreement

# The figures rest on more pairs than the plot shows.
MOST_POINTS = 2000
LEAST_REACH = 6


def bland_altman(agreement: Agreement) -> dict[str, Any]:
    pairs = agreement.pairs[-MOST_POINTS:]
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": [round(pair.mean, 2) for pair in pairs],
        "y": [round(pair.difference, 2) for pair in pairs],
        "text": [f"Counted {pair.counted}, read {pair.measured:.1f}" for pair in pairs],
        "hoverinfo": "text",
        "marker": {"color": charts.ACCENT, "size": 7, "opacity": 0.6},
    }
    lines = [("Bias", agreement.bias, "solid")] + [("Limit", y, "dash") for y in agreement.limits or ()]
    reach = 1.2 * max(LEAST_REACH, *(abs(y) for _, y, _ in lines), *(abs(pair.difference) for pair in pairs))
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1}
    in_margin = {"xref": "paper", "x": 1, "xanchor": "left", "showarrow": False}
    layout = charts.layout(
        showlegend=False,
        margin={"l": 46, "r": 68, "t": 8, "b": 40},
        xaxis=charts.axis("Mean of the two, /min"),
        yaxis=charts.axis(
            "Device less count, /min",
            range=[-reach, reach],
            zeroline=True,
            zerolinecolor=charts.GRID,
            zerolinewidth=3,
        ),
        shapes=[
            across | {"y0": y, "y1": y, "line": {"color": charts.INK, "width": 1, "dash": dash}}
            for _, y, dash in lines
        ],
        annotations=[in_margin | {"y": y, "text": f"{name} {y:+.1f}"} for name, y, _ in lines],
    )
    return {"data": [points], "layout": layout}

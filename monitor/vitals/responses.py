"""What NEWS2 asks for at each score (Royal College of Physicians, 2017, chart 4)."""

from datetime import timedelta
from typing import NamedTuple

from rrcore import news2


class Response(NamedTuple):
    interval: timedelta
    frequency: str
    advice: str


_ROUTINE = Response(timedelta(hours=12), "at least every 12 hours", "Continue routine monitoring.")
RESPONSES = {
    "low": Response(
        timedelta(hours=4),
        "at least every 4–6 hours",
        "A registered nurse assesses the patient and decides whether to escalate.",
    ),
    "low-medium": Response(
        timedelta(hours=1), "at least hourly", "Tell the medical team, who will review the patient."
    ),
    "medium": Response(
        timedelta(hours=1),
        "at least hourly",
        "Tell the medical team at once. Ask for an urgent review by an acute-care clinician, "
        "and care for the patient in a monitored setting.",
    ),
    "high": Response(
        timedelta(0),
        "continuously",
        "Tell a registrar or above at once. Ask for an emergency critical-care review, "
        "and consider high-dependency or intensive care.",
    ),
}


def response_to(score: news2.Score) -> Response:
    return _ROUTINE if score.lower_bound == 0 else RESPONSES[score.least_risk]

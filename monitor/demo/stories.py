"""Who is on the demo ward and how their last hours went. Every person here is invented."""

from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

Course = dict[float, float]
"""Values by hours before now. Straight lines join them, and the outermost hold beyond.

Negative hours are still to come: they are streamed while the demo runs, and again after `REPEATS_EVERY`.
"""
REPEATS_EVERY = timedelta(hours=3)


def _bedside(spo2: int, systolic_bp: int, temperature_c: float, **others: Any) -> dict[str, Any]:
    usual = {"on_oxygen": False, "acvpu": "A"}
    return {**usual, "spo2": spo2, "systolic_bp": systolic_bp, "temperature_c": temperature_c, **others}


@dataclass(frozen=True)
class Story:
    mrn: str
    name: str
    age: int
    # Without a course of breathing there are no recordings.
    rr: Course = field(default_factory=dict)
    pulse: Course = field(default_factory=lambda: {0: 72})
    motion: Course = field(default_factory=lambda: {0: 0})
    # Further arguments of `simulate.wrist`, for a signal that is hard to read.
    signal: dict[str, Any] = field(default_factory=dict)
    silent_for: timedelta = timedelta()
    # The latest observations, without the pulse, which follows its course.
    bedside: dict[str, Any] = field(default_factory=dict)
    spo2_scale: int = 1


SIGNS_IN = "DEMO-01"

STORIES = (
    # Stable
    Story(SIGNS_IN, "Iris Hawthorn", 67, rr={12: 15, 7: 13, 0: 15}, bedside=_bedside(98, 128, 36.7)),
    # Deteriorating fast, as in pneumonia
    Story(
        "DEMO-02",
        "Walter Ashby",
        78,
        rr={8: 16, 3: 19, 1.1: 22, 0.6: 27, 0: 29},
        pulse={8: 80, 0: 114},
        bedside=_bedside(93, 104, 38.6, on_oxygen=True),
    ),
    # Breathing slowly, as after an opioid
    Story(
        "DEMO-03",
        "Noor Linden",
        54,
        rr={3: 14, 0.9: 11, 0.5: 7.4, 0: 7},
        pulse={3: 70, 0: 58},
        bedside=_bedside(95, 116, 36.4),
    ),
    # Creeping up from their own baseline
    Story(
        "DEMO-04",
        "Tomas Rowan",
        71,
        rr={4: 14, 1.5: 21.5, 0: 22.5},
        pulse={4: 74, 0: 94},
        bedside=_bedside(96, 132, 37.8),
    ),
    # Moving. Breathing shows only in the height of the pulses, which the movement drowns
    Story(
        "DEMO-05",
        "Priya Larch",
        42,
        rr={0: 18},
        pulse={1: 74, 0.7: 92},
        motion={0.9: 0, 0.7: 1},
        signal={"modulations": ["am"], "noise": 0.1},
    ),
    # Stale
    Story("DEMO-06", "George Alder", 83, rr={0: 17}, silent_for=timedelta(hours=7)),
    # An episode that has ended and waits for review
    Story(
        "DEMO-07",
        "Mei Sorrel",
        59,
        rr={6.2: 16, 5.9: 27, 5.3: 27, 5: 16},
        pulse={6.2: 76, 5.9: 104, 5.3: 104, 5: 76},
        bedside=_bedside(97, 121, 37.2),
    ),
    # On SpO2 scale 2
    Story("DEMO-08", "Dennis Yarrow", 74, rr={0: 18.5}, bedside=_bedside(90, 138, 36.8), spo2_scale=2),
    # An irregular pulse, which scrambles the intervals that breathing shows in
    Story(
        "DEMO-09",
        "Agnes Birch",
        88,
        rr={0: 17},
        pulse={0: 86},
        signal={"modulations": ["fm"], "irregularity": 0.24, "noise": 0.1},
    ),
    # Recovering
    Story(
        "DEMO-10",
        "Samuel Juniper",
        36,
        rr={12: 22, 4: 16, 0: 14},
        pulse={12: 98, 0: 66},
        bedside=_bedside(99, 118, 36.9),
    ),
    # Well until the demo starts, and then suddenly not. With no observations, there is no NEWS2 total
    Story(
        "DEMO-11",
        "Elena Hazel",
        62,
        rr={0.017: 13.5, 0: 26.5, -0.03: 29, -0.6: 31, -1: 14},
        pulse={0: 64, -0.05: 108, -0.6: 112, -1: 66},
    ),
    Story("DEMO-EMPTY", "Oscar Willow", 49),
)

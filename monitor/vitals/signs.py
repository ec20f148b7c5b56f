"""The seven vital signs: how each is worded, and when one value is clearly worse than another."""

from typing import Any, NamedTuple

from monitor.uploads.results import USUAL_PULSE, USUAL_RATE
from monitor.vitals.models import MAY_BE_UNRECORDABLE, MEASUREMENTS, UNRECORDABLE, Consciousness, Observation
from rrcore import news2

FIELDS = dict(zip(news2.PARAMETERS, MEASUREMENTS, strict=True))
"""The field of an observation that holds each parameter."""


class Sign(NamedTuple):
    """`usual` parts the low side from the high. A step on either side is more than measuring twice gives."""

    label: str
    text: str = "{}"
    brief: str = "{}"
    usual: float = 0
    step_down: float = 1
    step_up: float = 1

    def step(self, side: int) -> float:
        return self.step_up if side > 0 else self.step_down


SIGNS = {
    "rr": Sign("Respiratory rate", "{}/min", "RR {}", usual=USUAL_RATE, step_down=2, step_up=5),
    "spo2": Sign("SpO2", "{}%", "SpO2 {}", usual=92, step_down=3, step_up=3),
    "oxygen": Sign("Air or oxygen"),
    "systolic_bp": Sign("Systolic BP", "{} mmHg", "BP {}", usual=130, step_down=10, step_up=10),
    "pulse": Sign("Pulse", "{}/min", "Pulse {}", usual=USUAL_PULSE, step_down=5, step_up=10),
    "consciousness": Sign("Consciousness"),
    "temperature": Sign("Temperature", "{:.1f} °C", "Temp {:.1f}", usual=37, step_down=0.5, step_up=0.5),
}


def is_unrecordable(name: str, value: Any) -> bool:
    return name in MAY_BE_UNRECORDABLE and value == UNRECORDABLE


def text(name: str, value: Any) -> str:
    """The value with its unit, to stand beside the sign's label."""
    if name == "oxygen":
        return "Oxygen" if value else "Air"
    if name == "consciousness":
        return str(Consciousness(value).label)
    return "Unrecordable" if is_unrecordable(name, value) else SIGNS[name].text.format(value)


def brief(name: str, value: Any) -> str:
    """The sign and its value in as few letters as a nurse would write: "SpO2 82"."""
    if name == "oxygen":
        return f"On {text(name, value).lower()}"
    if name == "consciousness":
        return text(name, value)
    return SIGNS[name].brief.format("unrecordable" if is_unrecordable(name, value) else value)


def as_typed(name: str, typed: str) -> str:
    """For a value that is in doubt: "BP typed as 78/132"."""
    return f"{SIGNS[name].brief.split()[0]} typed as {typed}"


def briefs(observation: Observation) -> list[str]:
    """Each of its values, with both pressures where it has them. "Alert" would be taken for an alert."""
    lower = {} if observation.diastolic_bp is None else {"systolic_bp": f"/{observation.diastolic_bp}"}
    return [
        "ACVPU A" if value == Consciousness.ALERT else brief(name, value) + lower.get(name, "")
        for name, field in FIELDS.items()
        if (value := getattr(observation, field)) is not None
    ]


def level(name: str, value: Any) -> float:
    """Any sign's value as a number."""
    return "ACVPU".index(value) if name == "consciousness" else float(value)


def steps_worse(name: str, value: Any, earlier: Any) -> float | None:
    """How many steps further from the usual `value` lies. None if the two are on opposite sides of it."""
    sign = SIGNS[name]
    value, earlier = level(name, value), level(name, earlier)
    if (value - sign.usual) * (earlier - sign.usual) < 0:
        return None
    further = abs(value - sign.usual) - abs(earlier - sign.usual)
    return round(further / (sign.step_down if value < sign.usual else sign.step_up), 6)

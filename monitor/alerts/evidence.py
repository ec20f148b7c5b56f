"""An alert's evidence in words."""

from collections.abc import Callable, Mapping
from typing import Any

from monitor.alerts.rules.kinds import Kind

Evidence = Mapping[str, Any]

_CLEARLY_WORSE = 5


def describe(kind: Kind, evidence: Evidence) -> str:
    if not evidence:
        return ""
    outcome = evidence.get("outcome", "")
    if outcome == "lapsed" and evidence.get("counts"):
        outcome = "uncounted"
    return " ".join(filter(None, [_DESCRIBERS[kind](evidence), *_breaches(evidence), _OUTCOMES.get(outcome)]))


def duration(minutes: float) -> str:
    """A span as a nurse would say it."""
    if minutes < 1:
        return "under 1 min"
    if minutes < 120:
        return f"{minutes:.0f} min"
    return f"{minutes / 60:.0f} h" if minutes < 48 * 60 else f"{minutes / 1440:.0f} days"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _basis(evidence: Evidence) -> str:
    parts = []
    if minutes := evidence["minutes"]:
        parts.append(f"{_count(minutes, 'trusted minute')} (mean confidence {evidence['confidence']:.0%})")
    own = evidence.get("own_counts", 0)
    if counts := evidence["counts"] - own:
        parts.append(f"{_count(counts, 'count')} by hand")
    if own:
        parts.append(f"{_count(own, 'count')} by the patient or a carer")
    weak = f", and probably in {evidence['weak']} more on a weak signal" if "weak" in evidence else ""
    return " and ".join(parts) + weak


def _breach(evidence: Evidence, reach: str, side: str) -> str:
    said = []
    if "about" in evidence:
        about, peak = evidence["about"], evidence["peak"]
        worst = f" and {peak} at worst" if abs(peak - about) >= _CLEARLY_WORSE else ""
        minutes = _count(evidence["minutes"] + evidence["weak"], "minute")
        said.append(f"About {about}/min for {minutes}{worst}, on a weak signal.")
    elif evidence["peak"] is not None:
        said.append(
            f"{reach} to {evidence['peak']}/min; {evidence['limit']} or {side} in {_basis(evidence)}."
        )
        if "lately" in evidence:
            said.append(f"Lately about {evidence['lately']}/min.")
    if "paused" in evidence:
        said.append(f"Breathing seemed to pause for long in {_count(evidence['paused'], 'minute')}.")
    if "exertion" in evidence:
        said.append(_EXERTION[evidence["exertion"]])
    if "at_rest" in evidence and evidence["at_rest"] < evidence["peak"]:
        said.append(f"At rest it reached {evidence['at_rest']}/min.")
    if "paused" in evidence and evidence.get("outcome") != "recovered":
        said.append("Check that they can be roused, and count for a full minute.")
    elif "lately" in evidence and "outcome" not in evidence:
        said.append("Count by hand.")
    return " ".join(said)


def _high(evidence: Evidence) -> str:
    return _breach(evidence, "Up", "more")


def _low(evidence: Evidence) -> str:
    return _breach(evidence, "Down", "less")


def _rise(evidence: Evidence) -> str:
    return f"The baseline is {evidence['baseline']}/min. {_high(evidence)}"


def _count_by_hand(evidence: Evidence) -> str:
    if "reported" in evidence:
        reach = "up" if evidence["side"] == "fast" else "down"
        return (
            f"The device’s own rate went {reach} to {evidence['peak']}/min, and was past the limit of "
            f"{evidence['limit']} in {_count(evidence['reported'], 'reading')}. Only a count can confirm it."
        )
    return (
        f"{_count(evidence['minutes'], 'uncertain reading')} suggested {evidence['side']} breathing, "
        f"around {evidence['typical']}/min. Only a count can tell."
    )


def _nightly(evidence: Evidence) -> str:
    return f"{evidence['finding']} Please count the rate by hand."


def _news2(evidence: Evidence) -> str:
    total = evidence["total"] if evidence["complete"] else f"at least {evidence['total']} (incomplete)"
    scores = "; ".join(f"{name} ({value}) scores {score}" for name, value, score in evidence["parts"])
    return f"NEWS2 {total}. {scores}."


def _danger(evidence: Evidence) -> str:
    values = "; ".join(f"{name}: {value}" for name, value, _ in evidence["parts"])
    return f"{values}. NEWS2 does not apply to this patient, but this is dangerous for anybody."


def _breaches(evidence: Evidence) -> list[str]:
    return [
        f"{one['sign']} ({one['text']}) is at or {'below' if name.endswith('low') else 'above'} "
        f"the limit of {one['limit']}."
        for name, one in evidence.get("breaches", {}).items()
    ]


def _check_in(evidence: Evidence) -> str:
    measured = f" They measured: {', '.join(evidence['measured_then'])}." if evidence["measured_then"] else ""
    return f"{'. '.join(evidence['warnings'])}.{measured}"


def _missed_check_in(evidence: Evidence) -> str:
    which = "The check-in has" if evidence["missed"] == 1 else f"{evidence['missed']} check-ins in a row have"
    reminder = " The reminder could not be sent." if evidence["unreminded"] else ""
    return f"{which} not come, {duration(evidence['grace'])} after the time that was set.{reminder}"


def _same_recording(evidence: Evidence) -> str:
    return (
        "The same recording was also uploaded for another patient, so its readings may not be this "
        "patient’s. Find out whose it is, and withdraw it if it is not theirs."
    )


def _sampling_rate(evidence: Evidence) -> str:
    return f"{evidence['finding']} Count the rate and take the pulse by hand."


def _stale(evidence: Evidence) -> str:
    since = "the last one" if evidence["measured"] else "admission"
    return f"No usable respiratory rate for over {duration(evidence['limit'])} after {since}."


def _silent(evidence: Evidence) -> str:
    what = "seems to have been off the skin" if evidence["not_worn"] else "has sent no pulse signal"
    battery = "" if evidence["battery"] is None else f" Its battery was at {evidence['battery']}%."
    return f"The device {what} for over {duration(evidence['limit'])}.{battery} Check on the patient."


_DESCRIBERS: dict[Kind, Callable[[Evidence], str]] = {
    Kind.RR_HIGH: _high,
    Kind.RR_LOW: _low,
    Kind.RR_RISE: _rise,
    Kind.COUNT_BY_HAND: _count_by_hand,
    Kind.RR_NIGHTLY: _nightly,
    Kind.NEWS2: _news2,
    Kind.STALE: _stale,
    Kind.SILENT: _silent,
    Kind.DANGER: _danger,
    Kind.SIGN_LIMIT: lambda evidence: "",
    Kind.CHECK_IN: _check_in,
    Kind.MISSED_CHECK_IN: _missed_check_in,
    Kind.SAME_RECORDING: _same_recording,
    Kind.SAMPLING_RATE: _sampling_rate,
}

_EXERTION = {
    "only": "It was during or just after vigorous movement, and has not been seen to last at rest.",
    "long": "There was vigorous movement throughout, for longer than exercise is likely to explain.",
    "mostly": "Most of it was during or just after vigorous movement.",
    "outlasted": "There was vigorous movement too, but it also lasted at rest.",
}

_OUTCOMES = {
    "recovered": "It then came back inside the limit.",
    "lapsed": "Usable readings stopped before any recovery was seen.",
    "uncounted": "No later count has shown a recovery.",
    "unsupported": "The readings or limits have changed since, and no longer show this.",
}

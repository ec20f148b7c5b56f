"""Puts into words the evidence that alerts held in versions 1 and 2, as those versions did."""

from collections.abc import Iterator
from typing import Any

Evidence = dict[str, Any]

_EXERTION = {
    "only": "It was during or just after vigorous movement, and has not been seen to last at rest.",
    "long": "There was vigorous movement throughout, for longer than exercise is likely to explain.",
    "mostly": "Most of it was during or just after vigorous movement.",
    "outlasted": "There was vigorous movement too, but it also lasted at rest.",
}


def summary_of(kind: str, evidence: Evidence) -> str:
    return " ".join([*_sentences(kind, evidence), *_breaches(evidence)]) if evidence else ""


def _sentences(kind: str, evidence: Evidence) -> Iterator[str]:
    match kind:
        case "rr_high" | "rr_low" | "rr_rise":
            if kind == "rr_rise":
                yield f"The baseline is {evidence['baseline']}/min."
            yield from _rate(evidence, *(("Down", "less") if kind == "rr_low" else ("Up", "more")))
        case "count_by_hand" if "reported" in evidence:
            reach = "up" if evidence["side"] == "fast" else "down"
            yield f"The device’s own rate went {reach} to {evidence['peak']}/min, and was past the limit of"
            yield f"{evidence['limit']} in {_counted(evidence['reported'], 'reading')}."
            yield "Only a count can confirm it."
        case "count_by_hand":
            yield f"{_counted(evidence['minutes'], 'uncertain reading')} suggested {evidence['side']} breathing,"
            yield f"around {evidence['typical']}/min. Only a count can tell."
        case "rr_nightly":
            yield f"{evidence['finding']} Please count the rate by hand."
        case "news2":
            total = (
                evidence["total"] if evidence["complete"] else f"at least {evidence['total']} (incomplete)"
            )
            scores = "; ".join(f"{name} ({value}) scores {score}" for name, value, score in evidence["parts"])
            yield f"NEWS2 {total}. {scores}."
        case "danger":
            yield "; ".join(f"{name}: {value}" for name, value, _ in evidence["parts"]) + "."
            yield "NEWS2 does not apply to this patient, but this is dangerous for anybody."
        case "check_in":
            yield ". ".join(evidence["warnings"]) + "."
            if evidence["measured_then"]:
                yield f"They measured: {', '.join(evidence['measured_then'])}."
        case "missed_check_in":
            yield (
                "The check-in has"
                if evidence["missed"] == 1
                else f"{evidence['missed']} check-ins in a row have"
            )
            yield f"not come, {_duration(evidence['grace'])} after the time that was set."
            if evidence["unreminded"]:
                yield "The reminder could not be sent."
        case "same_recording":
            yield "The same recording was also uploaded for another patient, so its readings may not be this"
            yield "patient’s. Find out whose it is, and withdraw it if it is not theirs."
        case "sampling_rate":
            yield f"{evidence['finding']} Count the rate and take the pulse by hand."
        case "stale":
            since = "the last one" if evidence["measured"] else "admission"
            yield f"No usable respiratory rate for over {_duration(evidence['limit'])} after {since}."
        case "silent":
            what = "seems to have been off the skin" if evidence["not_worn"] else "has sent no pulse signal"
            yield f"The device {what} for over {_duration(evidence['limit'])}."
            if evidence["battery"] is not None:
                yield f"Its battery was at {evidence['battery']}%."
            yield "Check on the patient."


def _rate(evidence: Evidence, reach: str, side: str) -> Iterator[str]:
    peak = evidence["peak"]
    if "about" in evidence:
        worst = f" and {peak} at worst" if abs(peak - evidence["about"]) >= 5 else ""
        minutes = _counted(evidence["minutes"] + evidence["weak"], "minute")
        yield f"About {evidence['about']}/min for {minutes}{worst}, on a weak signal."
    elif peak is not None:
        yield f"{reach} to {peak}/min; {evidence['limit']} or {side} in {_basis(evidence)}."
        if "lately" in evidence:
            yield f"Lately about {evidence['lately']}/min."
    if "paused" in evidence:
        yield f"Breathing seemed to pause for long in {_counted(evidence['paused'], 'minute')}."
    if "exertion" in evidence:
        yield _EXERTION[evidence["exertion"]]
    if "at_rest" in evidence and evidence["at_rest"] < peak:
        yield f"At rest it reached {evidence['at_rest']}/min."


def _basis(evidence: Evidence) -> str:
    parts, own = [], evidence.get("own_counts", 0)
    if minutes := evidence["minutes"]:
        parts.append(f"{_counted(minutes, 'trusted minute')} (mean confidence {evidence['confidence']:.0%})")
    if counts := evidence["counts"] - own:
        parts.append(f"{_counted(counts, 'count')} by hand")
    if own:
        parts.append(f"{_counted(own, 'count')} by the patient or a carer")
    weak = f", and probably in {evidence['weak']} more on a weak signal" if "weak" in evidence else ""
    return " and ".join(parts) + weak


def _breaches(evidence: Evidence) -> Iterator[str]:
    for name, one in evidence.get("breaches", {}).items():
        side = "below" if name.endswith("low") else "above"
        yield f"{one['sign']} ({one['text']}) is at or {side} the limit of {one['limit']}."


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _duration(minutes: float) -> str:
    if minutes < 120:
        return f"{minutes:.0f} min"
    return f"{minutes / 60:.0f} h" if minutes < 48 * 60 else f"{minutes / 1440:.0f} days"

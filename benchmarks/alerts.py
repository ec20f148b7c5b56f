"""The ward's default rules on real recordings: the patients that they catch, and their false alerts."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import wrists
from benchmarks.minutes import START, load_django, minutes_of
from rrcore.news2 import round_rate
from rrcore.reading import Reading
from training import labelled
from training.labelled import Labelled

Rules = Callable[[Sequence[Reading]], list[Any]]


def alerts(readings: Sequence[Reading], with_evidence: bool = True) -> list[Any]:
    """The findings of a high or a low rate."""
    from monitor.alerts.rules.facts import DatedLimits, Facts, Flags
    from monitor.alerts.rules.judge import Progress, judge
    from monitor.alerts.rules.limits import Limits
    from monitor.vitals.baseline import History

    minutes = minutes_of(readings)
    if not with_evidence:
        minutes = [one._replace(quantiles=None, reason=None) for one in minutes]
    facts = Facts(
        now=START + timedelta(minutes=len(minutes)),
        since=START,
        horizon=START,
        admitted_at=START,
        flags=Flags(),
        limits=DatedLimits([], [Limits()]),
        baseline=History([]),
        minutes=minutes,
        entries=[],
    )
    return [finding for finding in judge(facts, Progress()).findings if finding.family == "rate"]


RULES: dict[str, Rules] = {
    "Default rules": alerts,
    "Trusted minutes alone": lambda readings: alerts(readings, with_evidence=False),
}


def minutes_to_alert(readings: Sequence[Reading], rules: Rules) -> int | None:
    """From the change of speed to the first high alert."""
    for minutes in range(1, wrists.FASTER_MINUTES + 1):
        if any(one.kind == "rr_high" for one in rules(readings[: wrists.STEADY_MINUTES + minutes])):
            return minutes
    return None


def caught(cases: Sequence[list[Reading]], rules: Rules) -> str:
    waits = [wait for readings in cases if (wait := minutes_to_alert(readings, rules))]
    return f"{len(waits)} of {len(cases)}" + (f", after {np.median(waits):.0f} min" if waits else "")


def raised(recordings: Sequence[list[Reading]], rules: Rules) -> str:
    days = sum(map(len, recordings)) / 1440
    urgent = Counter(not one.from_exercise for readings in recordings for one in rules(readings))
    exercise = f", {urgent[False]} of them marked as exercise" if urgent[False] else ""
    return f"{urgent.total()} in {24 * days:.1f} h, or {urgent.total() / days:.1f} a day{exercise}"


def stays_normal(recording: Labelled) -> bool:
    """Whether every minute that has a reference is inside the limits."""
    from monitor.alerts.rules.limits import Limits

    truth = recording.per_minute()
    return not any(Limits().is_past(round_rate(rr)) for rr in truth[np.isfinite(truth)])


def main() -> None:
    parser = wrists.parser(__doc__)
    parser.add_argument("--unlabelled", type=Path, help="also count the alerts in these recordings")
    options = parser.parse_args()
    load_django()
    recordings, read = wrists.load(options)
    normal = [each for each in recordings if stays_normal(each)]
    unlabelled = labelled.load_any(options.unlabelled) if options.unlabelled else []
    rows = [
        ("Worse, alerted", caught, list(wrists.played_faster(recordings, wrists.WORSE))),
        ("Racing, alerted", caught, list(wrists.played_faster(recordings, wrists.RACING))),
        (
            "Normal wrists",
            raised,
            [(one.signals, one.subject) for one in normal if one.signals.acc is not None],
        ),
        ("Normal fingers", raised, [(one.signals, one.subject) for one in normal if one.signals.acc is None]),
    ]
    found = [(name, count, [read(*case) for case in cases]) for name, count, cases in rows]
    found.append(("Wrists with no reference", raised, [wrists.shipped(each.signals) for each in unlabelled]))
    print(f"| | {' | '.join(RULES)} |\n|---|{'---|' * len(RULES)}")
    for name, count, readings in found:
        if readings:
            print(f"| {name} | {' | '.join(count(readings, rules) for rules in RULES.values())} |")


if __name__ == "__main__":
    main()

"""A device's brief dips are not scored, but grave ones that keep coming need a nurse's eye."""

from collections.abc import Iterator
from datetime import timedelta

from monitor.alerts.rules.catalogue import Kind, Severity
from monitor.alerts.rules.facts import Clock, Dip, Facts
from monitor.alerts.rules.findings import Finding, Mark, Outcome, Source
from monitor.vitals import signs
from monitor.vitals.assessment import RECENT
from monitor.vitals.precedence import minute_of

DIPPING_SIGNS = ("spo2", "pulse")
LOOKED_BACK = timedelta(days=1)
FEWEST_MINUTES, LONGEST_GAP = 3, timedelta(minutes=30)


def repeated_dips(facts: Facts, clock: Clock) -> Iterator[Finding]:
    for sign in DIPPING_SIGNS:
        for run in _runs([dip for dip in facts.dips if dip.sign == sign]):
            is_over = clock.is_older(run[-1].time, LONGEST_GAP)
            # Its alert already has the whole of a run whose start is now out of sight.
            is_cut_short = is_over and run[0].time - LONGEST_GAP < facts.now - LOOKED_BACK
            minutes = len({minute_of(dip.time) for dip in run})
            if minutes >= FEWEST_MINUTES and not is_cut_short:
                yield _finding(run, minutes, is_over)


def _runs(dips: list[Dip]) -> list[list[Dip]]:
    runs: list[list[Dip]] = []
    for dip in dips:
        if not runs or dip.time - runs[-1][-1].time > LONGEST_GAP:
            runs.append([])
        runs[-1].append(dip)
    return runs


def _finding(run: list[Dip], minutes: int, is_over: bool) -> Finding:
    lowest, last = min(run, key=lambda dip: dip.level), run[-1].time
    label, level = signs.SIGNS[lowest.sign].label, signs.text(lowest.sign, lowest.level)
    return Finding(
        kind=Kind.DIPS,
        severity=Severity.WARNING,
        subject=lowest.sign,
        side=-1,
        summary=f"A device’s {label} dipped briefly in {minutes} separate minutes, as low as {level}. "
        "A loose sensor can do that too. Ask for a reading at rest.",
        start=run[0].time,
        breached_at=last,
        last_seen=last,
        outcome=Outcome.LAPSED if is_over else None,
        ended_at=last if is_over else None,
        marks=(Mark(lowest.sign, lowest.level, lowest.time, -1, Source(False, lowest.observation_id)),),
        lasts=RECENT,
    )

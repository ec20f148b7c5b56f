"""What several minutes show together, though none of them is reliable alone."""

import math
from collections.abc import Iterable
from datetime import datetime

from monitor.alerts.rules.bounds import Bound
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.samples import Sample
from monitor.alerts.rules.tracking import MAX_GAP, Verdict
from rrcore.reading import TRUSTED

# The summed log-odds that make an alert. Neighbouring minutes share their errors, so this is far more than
# independent ones would need. docs/alerts.md says how it was chosen.
ENOUGH = 9.0
# The sum stops at this many times what is enough, so that it soon lets go once the breathing slows.
CEILING = 1.5
# One long pause can spoil two minutes.
FEWEST_PAUSED_MINUTES = 3


def likely_beyond(bounded: Iterable[tuple[Sample, Bound]], limits: Limits) -> set[datetime]:
    """The minutes that are probably past the limit, in the runs where that adds up to enough.

    The log-odds of each minute are summed, and a run ends when the sum falls to 0.
    """
    # Whoever asks more of one minute asks more of many.
    enough = ENOUGH * max(1, _log_odds(limits.min_confidence) / _log_odds(TRUSTED))
    found: set[datetime] = set()
    run: list[datetime] = []
    total, shown, last_seen = 0.0, False, None
    for sample, bound in bounded:
        is_clear = sample.is_reliable(limits.min_confidence) and bound.judge(sample.rr) is Verdict.CLEAR
        restarts = is_clear and (sample.by_hand or not shown)
        chance = bound.chance(sample)
        if restarts or not total or (last_seen and sample.time - last_seen > MAX_GAP):
            run, total, shown = [], 0.0, False
        if restarts or chance is None:
            continue
        total, last_seen = min(max(0, total + _log_odds(chance)), CEILING * enough), sample.end
        if chance > 0.5:
            run.append(sample.time)
            shown = shown or (total >= enough and len(run) >= limits.persistence_minutes)
        if shown:
            found.update(run)
            run.clear()
    return found


def repeated_pauses(bounded: Iterable[tuple[Sample, Bound]], limits: Limits) -> set[datetime]:
    """The minutes with a long pause, where there are enough. Ordinary minutes between them change nothing."""
    runs: list[list[Sample]] = [[]]
    for sample, bound in bounded:
        if bound.sign > 0:
            continue
        is_counted_clear = sample.by_hand and sample.reassures and bound.judge(sample.rr) is Verdict.CLEAR
        # A whole gap has room for a recovery, which would make each pause an episode of its own.
        if is_counted_clear or (runs[-1] and sample.time - runs[-1][-1].end >= MAX_GAP):
            runs.append([])
        if sample.paused:
            runs[-1].append(sample)
    fewest = max(FEWEST_PAUSED_MINUTES, limits.persistence_minutes)
    return {sample.time for run in runs if len(run) >= fewest for sample in run}


def _log_odds(chance: float) -> float:
    return math.log(chance / (1 - chance))

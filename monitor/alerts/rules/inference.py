"""What several minutes show together, though none of them is reliable alone."""

import math
from dataclasses import dataclass, field
from datetime import datetime

from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.samples import MAX_GAP, Bound, Sample, Verdict
from rrcore.reading import TRUSTED

# The summed log-odds that make an alert. Neighbouring minutes share their errors, so this is far more than
# independent ones would need. docs/accuracy.md says how it was chosen.
ENOUGH = 9.0
# The sum stops at this many times what is enough, so that it soon lets go once the breathing slows.
CEILING = 1.5
# One long pause can spoil two minutes.
FEWEST_PAUSED_MINUTES = 3


@dataclass
class Run:
    """Samples that wait until there are enough of them. From then on, each further one passes at once."""

    waiting: list[Sample] = field(default_factory=list)
    is_enough: bool = False
    until: datetime | None = None
    log_odds: float = 0

    def restart(self) -> None:
        self.waiting, self.is_enough, self.until, self.log_odds = [], False, None, 0

    def release(self) -> list[Sample]:
        if not self.is_enough:
            return []
        released, self.waiting = self.waiting, []
        return released


def likely_beyond(run: Run, sample: Sample, bound: Bound, limits: Limits) -> list[Sample]:
    """The doubtful minutes that this one shows to be past the limit, as the log-odds of each add up."""
    is_clear = sample.reliable and bound.judge(sample.rr) is Verdict.CLEAR
    restarts = is_clear and (sample.origin.is_person or not run.is_enough)
    if run.until and (restarts or not run.log_odds or sample.time - run.until > MAX_GAP):
        run.restart()
    if restarts or not sample.quantiles:
        return []
    # Whoever asks more of one minute asks more of many.
    enough = ENOUGH * max(1, _log_odds(limits.min_confidence) / _log_odds(TRUSTED))
    chance = bound.chance(sample.quantiles)
    run.log_odds, run.until = min(max(0, run.log_odds + _log_odds(chance)), CEILING * enough), sample.end
    if chance > 0.5:
        run.waiting.append(sample)
        run.is_enough |= run.log_odds >= enough and len(run.waiting) >= limits.persistence_minutes
    return [one for one in run.release() if not one.reliable and bound.excess(one.rr) >= 0]


def repeated_pauses(run: Run, sample: Sample, bound: Bound, limits: Limits) -> list[Sample]:
    """The minutes with a long pause, once there are enough. Ordinary minutes between them change nothing."""
    is_counted_clear = (
        sample.origin.is_person and bound.judge(sample.rr) is Verdict.CLEAR and sample.reassures
    )
    # A whole gap has room for a recovery, which would make each pause an episode of its own.
    if run.until and (is_counted_clear or sample.time - run.until >= MAX_GAP):
        run.restart()
    if sample.paused and bound.side < 0:
        run.waiting.append(sample)
        run.until = sample.end
        run.is_enough |= len(run.waiting) >= max(FEWEST_PAUSED_MINUTES, limits.persistence_minutes)
    return run.release()


def _log_odds(chance: float) -> float:
    return math.log(chance / (1 - chance))

"""Bias and limits of agreement (Bland and Altman, The Lancet, 1986), of a machine's rate less the count."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.functional import cached_property

from monitor.vitals.models import CountCheck
from monitor.vitals.precedence import Origin

NORMAL_95 = 1.96
# With fewer, the limits themselves are uncertain by over a third of their distance from the bias.
ENOUGH_PAIRS = 30
# The latest, of a site that makes more than a page can work through.
MOST_PAIRS = 20_000


class Pair(NamedTuple):
    patient_id: int
    counted: int
    measured: float

    @property
    def difference(self) -> float:
        return self.measured - self.counted

    @property
    def mean(self) -> float:
        return (self.measured + self.counted) / 2


@dataclass(frozen=True)
class Agreement:
    device: str
    pairs: list[Pair]

    @property
    def patients(self) -> int:
        return len({pair.patient_id for pair in self.pairs})

    @cached_property
    def bias(self) -> float:
        return fmean(pair.difference for pair in self.pairs)

    @cached_property
    def limits(self) -> tuple[float, float] | None:
        if len(self.pairs) < 2:
            return None
        reach = NORMAL_95 * stdev(pair.difference for pair in self.pairs)
        return self.bias - reach, self.bias + reach

    @property
    def disputed(self) -> int:
        return sum(not CountCheck.agree(pair.counted, pair.measured) for pair in self.pairs)

    @property
    def is_tentative(self) -> bool:
        return len(self.pairs) < ENOUGH_PAIRS


def by_device(checks: QuerySet[CountCheck]) -> list[Agreement]:
    """The commonest first. Our estimates, a device's own rates and simulated patients are never pooled."""
    grouped = defaultdict(list)
    fields = ("device", "origin", "patient__simulated", "patient", "counted", "measured")
    for device, origin, simulated, *pair in list(checks.order_by("-time").values_list(*fields)[:MOST_PAIRS])[
        ::-1
    ]:
        name = device.replace("_", " ").title() or "Unknown device"
        name += ", its own rates" * (origin == Origin.DEVICE) + " (simulated)" * simulated
        grouped[name].append(Pair._make(pair))
    found = [Agreement(device, pairs) for device, pairs in grouped.items()]
    return sorted(found, key=lambda one: (-len(one.pairs), one.device))

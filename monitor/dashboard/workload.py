"""How many alerts the wards get, and how soon they answer."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from math import ceil
from statistics import median
from typing import NamedTuple

from django.db.models import Count, F, Min, Q

from monitor.alerts.models import Alert, AlertEvent
from monitor.alerts.rules.catalogue import Kind
from monitor.patients.durations import duration
from monitor.patients.models import Stay, Ward

DAY = timedelta(days=1)


class Raised(NamedTuple):
    """One alert. `wait` is the minutes until a nurse first acted on it, or None if none has."""

    kind: str
    ward_id: int | None
    wait: float | None
    escalated: bool


@dataclass(frozen=True)
class Figures:
    label: str
    alerts: Sequence[Raised]
    patient_days: float

    @property
    def per_patient_day(self) -> float | None:
        return len(self.alerts) / self.patient_days if self.patient_days else None

    @property
    def escalated(self) -> int:
        return sum(alert.escalated for alert in self.alerts)

    @cached_property
    def waits(self) -> list[float]:
        return sorted(alert.wait for alert in self.alerts if alert.wait is not None)

    @property
    def unanswered(self) -> int:
        return len(self.alerts) - len(self.waits)

    @property
    def median_wait(self) -> str:
        return duration(median(waits)) if (waits := self.waits) else ""

    @property
    def slow_wait(self) -> str:
        """The wait within which nine in ten were answered."""
        return duration(waits[ceil(0.9 * len(waits)) - 1]) if (waits := self.waits) else ""


@dataclass(frozen=True)
class Workload:
    overall: Figures
    by_kind: list[Figures]
    by_ward: list[Figures]


def workload(since: datetime, until: datetime) -> Workload:
    alerts, days = _raised(since, until), _patient_days(since, until)
    all_days = sum(days.values())
    by_kind, by_ward = defaultdict(list), defaultdict(list)
    for alert in alerts:
        by_kind[alert.kind].append(alert)
        by_ward[alert.ward_id].append(alert)
    return Workload(
        Figures("All alerts", alerts, all_days),
        [Figures(kind.label, by_kind[kind], all_days) for kind in Kind],
        [Figures(ward.name, by_ward[ward.pk], days[ward.pk]) for ward in Ward.objects.all()],
    )


def _raised(since: datetime, until: datetime) -> list[Raised]:
    # Choosing the columns first keeps the database from grouping by all the others.
    alerts = Alert.objects.filter(raised_at__range=(since, until)).values("pk", "kind", "ward", "raised_at")
    rows = alerts.annotate(
        wait=Min("events__time", filter=Q(events__user__isnull=False)) - F("raised_at"),
        escalations_seen=Count("events", filter=Q(events__action=AlertEvent.Action.ESCALATED)),
    )
    return [
        Raised(
            row["kind"],
            row["ward"],
            None if row["wait"] is None else max(0, row["wait"].total_seconds() / 60),
            bool(row["escalations_seen"]),
        )
        for row in rows
    ]


def _patient_days(since: datetime, until: datetime) -> defaultdict[int | None, float]:
    """By ward."""
    days: defaultdict[int | None, float] = defaultdict(float)
    stays = Stay.objects.filter(Q(until=None) | Q(until__gt=since), since__lt=until)
    for ward_id, came, left in stays.values_list("ward", "since", "until"):
        days[ward_id] += (min(left or until, until) - max(came, since)) / DAY
    return days

"""Does a minute or an observation cost much more in a long episode than in none? How long is a preview?

    python -m benchmarks.episodes [--days 30] [--turns 60]

Two patients have a reading a minute and a set of observations every six hours. One is well, and the other has
been breathing fast with a raised NEWS2 throughout. They take turns, so that a busy machine slows both alike.
The estimation of a minute is left out, since it is the same for both.
"""

import argparse
import sys
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from statistics import median
from typing import Any, NamedTuple

import time_machine

from benchmarks.temporary_site import temporary_site

NOW = datetime(2026, 3, 10, 12, tzinfo=UTC)
MINUTE, HOUR = timedelta(minutes=1), timedelta(hours=1)
MOST_GROWTH = 1.5
PREVIEWED_PATIENTS = 25
OTHER_SIGNS: dict[str, Any] = {
    "on_oxygen": False,
    "systolic_bp": 124,
    "pulse": 72,
    "acvpu": "A",
    "temperature_c": 37,
}


class Case(NamedTuple):
    patient: Any
    rr: int
    spo2: int


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--turns", type=int, default=60)
    options = parser.parse_args()
    with temporary_site(), time_machine.travel(NOW, tick=False) as clock:
        return compare(clock, options.days, options.turns)


def compare(clock: Any, days: int, turns: int) -> int:
    from django.core.management import call_command

    from monitor.patients.models import Ward

    call_command("migrate", verbosity=0)
    ward = Ward.objects.create(name="Episodes")
    well, unwell = admit(ward, "Well", 16, 97, days), admit(ward, "Unwell", 28, 93, days)
    assert (well.patient.alerts.count(), unwell.patient.alerts.unresolved().count()) == (0, 2)
    print(f"Median of {turns} turns, in ms of processor time\n")
    print(f"| | No episode | In one of {days} days | Ratio |\n|---|---|---|---|")
    ratios = []
    for name, step in (("A minute", add_minute), ("An observation", observe)):
        costs: list[tuple[float, float]] = []
        for _ in range(turns):
            clock.shift(MINUTE)
            costs.append((cost(step, well), cost(step, unwell)))
        ratios.append(median(during / without for without, during in costs))
        times = " | ".join(f"{median(each):.1f}" for each in zip(*costs, strict=True))
        print(f"| {name} | {times} | {ratios[-1]:.2f} |", flush=True)
    time_preview(Ward.objects.create(name="Previewed"))
    return int(max(ratios) > MOST_GROWTH)


def cost(step: Callable[[Case], None], case: Case) -> float:
    began = time.process_time()
    step(case)
    spent = time.process_time() - began
    # A review only logs its failure, which would pass for speed.
    assert not type(case.patient).objects.get(pk=case.patient.pk).review.failed
    return 1000 * spent


def admit(ward: Any, name: str, rr: int, spo2: int, days: int) -> Case:
    from django.utils import timezone

    from monitor.patients.models import Patient
    from monitor.vitals.models import Observation

    since = timezone.now() - days * 24 * HOUR
    case = Case(Patient.objects.create(mrn=name, name=name, ward=ward, admitted_at=since), rr, spo2)
    Observation.objects.bulk_create(
        Observation(patient=case.patient, taken_at=since + hour * HOUR, rr=rr, spo2=spo2, **OTHER_SIGNS)
        for hour in range(3, days * 24, 6)
    )
    case.patient.sessions.create(status="done", started_at=since)
    add_minute(case, days * 24 * 60)
    return case


def add_minute(case: Case, minutes: int = 1) -> None:
    from django.db import transaction
    from django.utils import timezone

    from monitor.uploads.models import Reading
    from monitor.uploads.signals import readings_changed

    now, same = timezone.now(), {"patient": case.patient, "session": case.patient.sessions.get(), "pulse": 72}
    with transaction.atomic():
        Reading.objects.bulk_create(
            Reading(time=now - back * MINUTE, rr=case.rr + back % 5 / 5, confidence=0.95, **same)
            for back in range(minutes, 0, -1)
        )
        readings_changed.send(Reading, patient=case.patient, since=now - minutes * MINUTE, until=now)


def observe(case: Case) -> None:
    from monitor.vitals import observations

    observations.record(case.patient, None, rr=case.rr, spo2=case.spo2, **OTHER_SIGNS)


def time_preview(ward: Any) -> None:
    from monitor.alerts import preview
    from monitor.alerts.models import Threshold
    from monitor.work import queue, runner

    for number in range(PREVIEWED_PATIENTS):
        admit(ward, f"Previewed {number}", 16 if number % 6 else 23, 97, 7)
    with queue.working_alone():
        began = time.process_time()
        preview.begin(Threshold(level="ward", ward=ward, rr_high=22))
        asked = time.process_time()
        while runner.run_next(kind=preview.REPLAY):
            pass
    spent = f"{1000 * (asked - began):.0f} ms to ask for, and {time.process_time() - asked:.1f} s of a worker"
    print(f"\nA preview of a week of {PREVIEWED_PATIENTS} patients took {spent}.")


if __name__ == "__main__":
    sys.exit(main())

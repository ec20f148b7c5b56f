"""The same facts give the same findings, however they arrive and whatever is entered and taken back."""

from dataclasses import replace
from random import Random
from typing import NamedTuple

import pytest
from django.db import transaction

from monitor.alerts.review import review
from monitor.vitals import observations
from monitor.vitals.models import DEVICE_MEASUREMENTS
from monitor.vitals.precedence import Origin
from tests.monitor.alerts.bedside import WELL, run_timer
from tests.monitor.alerts.courses import MINUTE, NOW, PAUSED, Moving, Pulsing, Weak
from tests.monitor.alerts.shifts import LADDERS, LIMITS, seeds

LENGTH = 14 * 60
FROM_A_DEVICE = {"source": "spot", "confidence": None, "low": None, "high": None}


class Fact(NamedTuple):
    """A person's or a phone's `values` at a minute of the story, or a `course` of readings from it."""

    minute: int
    origin: Origin
    values: dict | None = None
    course: list | None = None
    # Whether it goes on with the recording that ends where it begins, as a stream does.
    goes_on: bool = False

    @property
    def end(self):
        return self.minute + len(self.course or ())

    def pieces(self, size):
        if not self.course:
            return [self]
        starts = range(0, len(self.course), size)
        return [Fact(self.minute + n, self.origin, None, self.course[n : n + size], n > 0) for n in starts]


def any_value(random, field):
    return random.choice([LADDERS[field][0][0], *random.choice(LADDERS[field])])


def any_entry(random, minute):
    origin = random.choice([Origin.HAND, Origin.HAND, Origin.PATIENT, Origin.DEVICE])
    fields = random.sample(DEVICE_MEASUREMENTS if origin == Origin.DEVICE else list(LADDERS), 2)
    rest = WELL if origin.is_person and random.random() < 0.6 else {}
    return Fact(minute, origin, rest | {field: any_value(random, field) for field in fields})


def any_course(random, minute, length):
    rr, pulse = any_value(random, "rr"), random.choice([70, 70, any_value(random, "pulse")])
    if random.random() < 0.15:
        return Fact(minute, Origin.DEVICE, course=[rr] * length)
    pattern = random.choice([[rr], [rr], [Weak(rr)], [Moving(rr)], [rr, None], [rr, PAUSED]])
    return Fact(minute, Origin.WATCH, course=[Pulsing(one, pulse) for one in pattern * length][:length])


def story(random):
    """The true facts, and mistaken ones that fall in the gaps between the true readings."""
    true, mistaken, minute = [], [], 0
    while (length := random.choice([3, 8, 15, 25, 70])) + minute < LENGTH:
        random.choice([true, true, true, mistaken, []]).append(any_course(random, minute, length))
        minute += length
    for facts, number in ((true, 12), (mistaken, 4)):
        facts += [any_entry(random, random.randrange(LENGTH)) for _ in range(number)]
    # Two entries in one minute, whose order must not matter.
    return [*true, any_entry(random, true[-1].minute)], mistaken


def arrive(bedside, fact):
    """Gives a function that takes it back."""
    time = NOW + fact.minute * MINUTE
    if fact.course:
        session = bedside.store(fact.course, time, **(FROM_A_DEVICE if fact.origin == Origin.DEVICE else {}))
        if fact.goes_on:
            begun = bedside.patient.sessions.filter(ended_at=time)
            session.readings.update(session=begun.get())
            begun.update(ended_at=session.ended_at)
            session.delete()
        bedside.announce(session)
        return lambda: bedside.withdraw(session)
    if fact.origin == Origin.DEVICE:
        entry = observations.record(bedside.patient, None, Origin.DEVICE, taken_at=time, **fact.values)
    else:
        entry = observations.record(bedside.patient, bedside.nurse, fact.origin, taken_at=time, **fact.values)
    return lambda: bedside.strike(entry)


def findings_after(bedside, arrivals):
    """Each arrival is a minute of the story, a fact, and the minute at which it is taken back, if it is."""
    events = [(minute, n, fact) for n, (minute, fact, _) in enumerate(arrivals)]
    events += [(minute, n, None) for n, (_, _, minute) in enumerate(arrivals) if minute]
    with transaction.atomic():
        take_back = {}
        for minute, n, fact in sorted(events, key=lambda event: event[:2]):
            bedside.clock.move_to(NOW + minute * MINUTE)
            take_back[n] = arrive(bedside, fact) if fact else take_back[n]()
            run_timer()
        bedside.clock.move_to(NOW + (LENGTH + 5) * MINUTE)
        review(bedside.patient.pk)
        alerts = bedside.patient.alerts.filter(withdrawn=False, unsupported=False).order_by(
            "started_at", "kind"
        )
        # The lesser kinds get no alert where another stands for them, or once they are past.
        found = [one.finding for one in alerts if one.finding.kind.row.family in ("rate", "signs")]
        values = [(one.name, one.value, one.time, one.caveat) for one in bedside.standing.assessment.values]
        transaction.set_rollback(True)
    return [replace(one, marks=(), entry=0, worse_entry=0) for one in found], values


@pytest.mark.parametrize("seed", seeds(4))
def test_order_batching_delay_and_mistakes_change_no_finding(bedside, seed):
    random = Random(seed)
    bedside.set_limits(**LIMITS[seed % 4])
    true, mistaken = story(random)
    on_time = findings_after(bedside, [(one.end, one, None) for fact in true for one in fact.pieces(10)])
    assert on_time[0]

    late = [(random.randint(fact.end, LENGTH), fact, None) for fact in random.sample(true, len(true))]
    assert findings_after(bedside, late) == on_time

    wrong = [(fact.end, fact, random.randint(fact.end, LENGTH) + 1) for fact in mistaken]
    assert findings_after(bedside, [*((fact.end, fact, None) for fact in true), *wrong]) == on_time

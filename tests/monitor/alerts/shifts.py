"""A nurse, a patient and their devices doing things at random.

The shifts are plain seeded walks: in the few steps that the suite can afford, Hypothesis tries only the
dullest. For a longer search, set WARD_SHIFTS to a few hundred.
"""

import os
from datetime import date
from random import Random

from django.db import transaction
from django.utils import timezone

from monitor.alerts import answers
from monitor.alerts.review import review
from monitor.care import check_ins, notes
from monitor.patients.models import Patient, Ward
from monitor.vitals.models import DEVICE_MEASUREMENTS
from rrcore import news2
from tests.monitor.alerts.bedside import WELL
from tests.monitor.alerts.courses import MINUTE, PAUSED, Moving, Weak

# Each list gets worse from left to right.
LADDERS = {
    "rr": [[16, 22, 26, 36], [16, 10, 7, 4]],
    "spo2": [[97, 93, 91, 72]],
    "on_oxygen": [[False, True]],
    "systolic_bp": [[120, 95, 88, 60]],
    "pulse": [[70, 115, 135, 170], [70, 45, 35]],
    "acvpu": [list("AVU")],
    "temperature_c": [[37.0, 38.5, 39.5]],
}
NOT_FOR_NEWS2 = [{"pregnant": True}, {"birth_date": date(2018, 1, 1)}]


LIMITS = [{}, {"spo2_low": 94, "pulse_high": 110}, {"rr_high": 30}, {"rr_high": 22, "news2_total": 3}]
STEPS = {
    "observe": 5,
    "wear": 5,
    "wear_unsteadily": 3,
    "report": 1,
    "check_in": 4,
    "send": 2,
    "answer": 3,
    "wait": 2,
    "take_back": 2,
    "ring": 1,
    "move": 1,
    "set_limits": 0.3,
}


def seeds(usually):
    return range(int(os.environ.get("WARD_SHIFTS", usually)))


class Shift:
    def __init__(self, bedside, seed):
        self.bedside, self.patient, self.random = bedside, bedside.patient, Random(seed)
        self.entries, self.uploads, self.calls = [], [], []
        # How many entries there were, and the time, when a nurse last resolved an alert.
        self.seen = None
        Patient.objects.filter(pk=self.patient.pk).update(**[{}, {}, {}, *NOT_FOR_NEWS2][seed % 5])
        self.patient.refresh_from_db()
        bedside.set_limits(**LIMITS[seed % 4])
        review(self.patient.pk)

    def play(self, length):
        """Yields after each step."""
        for step in self.random.choices(list(STEPS), list(STEPS.values()), k=length):
            getattr(self, step)()
            yield step

    def pick(self, *choices):
        return self.random.choice(choices)

    def rungs(self, field):
        """A value, often the normal one, and one that is worse."""
        ladder = self.pick(*LADDERS[field])
        place = self.pick(0, self.random.randrange(len(ladder) - 1))
        return ladder[place], self.pick(*ladder[place + 1 :])

    def either(self, act, value, worse):
        """Making a value worse never lowers a patient's status or rank."""
        began, savepoint = timezone.now(), transaction.savepoint()
        act(worse)
        if_worse, doubts_if_worse = self.bedside.standing, self.doubts()
        transaction.savepoint_rollback(savepoint)
        self.bedside.clock.move_to(began)
        done = act(value)
        standing = self.bedside.standing
        # The one exception: the milder value opens a dispute with the watch, and the worse one agrees.
        is_disputed = len(standing.assessment.disputes) > len(if_worse.assessment.disputes)
        is_disputed |= self.doubts() > doubts_if_worse
        is_no_lower = (if_worse.level, if_worse.rank) <= (standing.level, standing.rank)
        assert is_no_lower or (is_disputed and not if_worse.is_urgent)
        return done

    def doubts(self):
        return sum(session.is_in_doubt for session in self.patient.sessions.all())

    def observe(self):
        field, other = (self.pick("rr", "rr", "pulse", *LADDERS) for _ in range(2))
        values = self.pick(WELL, {}) | {other: self.pick(*self.rungs(other))}
        values["taken_at"] = timezone.now() + (1 - self.pick(0, 0, 0, 20, 90)) * MINUTE
        entry = self.either(lambda value: self.bedside.observe(**values | {field: value}), *self.rungs(field))
        self.entries.append(entry)

    def wear(self):
        minutes, varied = self.pick(1, 3, 12, 12, 25), self.pick("rr", "pulse")
        fixed = {"rr": self.rungs("rr")[0], "pulse": self.pick(70, *self.rungs("pulse"))}

        def act(value):
            values = fixed | {varied: value}
            return self.bedside.wear([values["rr"]] * minutes, pulse=values["pulse"])

        self.by_machine(act, *self.rungs(varied))

    def wear_unsteadily(self):
        """Weak or moving minutes, or ones with pauses or nothing between them."""
        kind = self.pick(Weak, Weak, Moving, lambda rr: Moving(Weak(rr)), float)
        between, times = self.pick([], [], [None], [PAUSED]), self.pick(3, 12)
        self.by_machine(lambda value: self.bedside.wear([kind(value), *between] * times), *self.rungs("rr"))

    def report(self):
        count = self.pick(1, 3, 12)
        self.by_machine(lambda value: self.bedside.report([value] * count), *self.rungs("rr"))

    def check_in(self):
        """Whatever is urgent in the patient's own words or values also tells them to ring."""
        field, other = (self.pick("rr", "spo2", *LADDERS) for _ in range(2))
        values = self.pick(WELL, {}) | {other: self.pick(*self.rungs(other))}
        values["feeling"] = self.pick("better", "same", "same", "worse")

        def act(value):
            self.bedside.clock.shift(MINUTE)
            return check_ins.record(self.patient, self.patient.user, **values | {field: value})

        check_in = self.without_a_nurse(act, *self.rungs(field))
        self.entries.append(check_in.observation)
        standing = self.bedside.standing
        is_red = any(
            one.weight == news2.RED and one.origin == "patient" and one.name != "rr"
            for one in standing.assessment.values
        )
        if check_in.warnings or is_red:
            assert standing.is_urgent and (standing.ring or self.calls)
            assert standing.ring or not check_in.warnings

    def send(self):
        field = self.pick(*DEVICE_MEASUREMENTS)
        self.without_a_nurse(lambda value: self.bedside.send_from_phone(**{field: value}), *self.rungs(field))

    def by_machine(self, act, value, worse):
        self.uploads.append(self.without_a_nurse(act, value, worse))

    def without_a_nurse(self, act, value, worse):
        """Only a nurse closes or lowers an alert that a person raised."""
        theirs = {
            alert: alert.severity
            for alert in self.patient.alerts.unresolved()
            if alert.is_live
            and (alert.kind == "check_in" or any(one.by_person and one.side for one in alert.finding.marks))
        }
        done = self.either(act, value, worse)
        for before, severity in theirs.items():
            alert = answers.alert_or_404(self.bedside.nurse, before.pk)
            assert alert.state != "resolved" and alert.is_live and alert.severity >= severity
        return done

    def wait(self):
        self.bedside.wait(minutes=self.pick(5, 30, 65, 130))

    def answer(self):
        action = self.pick("acknowledge", "snooze", "resolve")
        for alert in self.patient.alerts.unresolved():
            getattr(answers, action)(alert, self.bedside.nurse, *[60] * (action == "snooze"))
            if action == "resolve":
                self.seen = (len(self.entries), timezone.now())

    def take_back(self):
        if self.uploads and self.pick(True, False):
            self.bedside.withdraw(self.uploads.pop(self.random.randrange(len(self.uploads))))
        elif self.calls and self.pick(True, False):
            notes.strike(self.calls[-1], self.bedside.nurse, "Wrong patient")
        elif self.entries:
            self.bedside.strike(self.pick(*self.entries[-3:]))

    def ring(self):
        self.calls.append(notes.write(self.patient, self.bedside.nurse, "", self.pick("advice", "no_answer")))

    def move(self):
        """A transfer, or a discharge and a readmission."""
        if self.pick(True, False):
            self.bedside.move(None)
            self.wait()
        ward = Ward.objects.create(name=f"Ward {Ward.objects.count()}")
        self.bedside.nurse.wards.add(ward)
        self.bedside.move(ward)

    def set_limits(self):
        self.bedside.set_limits(**self.pick(*LIMITS))
        self.bedside.wait(seconds=5)

"""Three rules that hold after any sequence of observations, readings, actions and time.

The shifts are plain seeded walks: in the few steps that the suite can afford, Hypothesis tries only the
dullest. For a longer search, set WARD_SHIFTS to a few hundred.
"""

import os
from datetime import date
from random import Random

import pytest
from django.db import transaction
from django.utils import timezone

from monitor.alerts import actions
from monitor.alerts.models import Threshold
from monitor.alerts.triage import State, rank
from monitor.care import check_ins
from monitor.care.advice import whom_to_ring
from monitor.patients.models import Patient
from monitor.vitals.models import DEVICE_MEASUREMENTS
from monitor.vitals.signs import FIELDS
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
    "take_back": 1,
}


class Shift:
    def __init__(self, bedside, seed):
        self.bedside, self.patient, self.random = bedside, bedside.patient, Random(seed)
        self.entries, self.uploads = [], []
        # How many entries there were, and the time, when a nurse last resolved an alert.
        self.seen = None
        Patient.objects.filter(pk=self.patient.pk).update(**[{}, {}, {}, *NOT_FOR_NEWS2][seed % 5])
        self.patient.refresh_from_db()
        Threshold.objects.create(**LIMITS[seed % 4])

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
        if_worse = self.bedside.standing
        transaction.savepoint_rollback(savepoint)
        self.bedside.clock.move_to(began)
        done = act(value)
        standing = self.bedside.standing
        # The one exception: the milder value opens a dispute with the watch, and the worse one agrees.
        is_disputed = len(standing.assessment.disputes) > len(if_worse.assessment.disputes)
        assert rank(if_worse) <= rank(standing) or (is_disputed and not if_worse.gravity)
        return done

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
            assert standing.state == State.URGENT and whom_to_ring(self.patient, timezone.now())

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
            if alert.is_live and any(map(alert.evidence.get, ("counts", "taken", "warnings")))
        }
        done = self.either(act, value, worse)
        for before, severity in theirs.items():
            alert = actions.alert_or_404(self.bedside.nurse, before.pk)
            assert alert.state != "resolved" and alert.is_live and alert.severity >= severity
        return done

    def wait(self):
        self.bedside.wait(minutes=self.pick(5, 30, 65, 130))

    def answer(self):
        action = self.pick("acknowledge", "snooze", "resolve")
        for alert in self.patient.alerts.unresolved():
            getattr(actions, action)(alert, self.bedside.nurse, *[60] * (action == "snooze"))
            if action == "resolve":
                self.seen = (len(self.entries), timezone.now())

    def take_back(self):
        if self.uploads and self.pick(True, False):
            self.bedside.withdraw(self.uploads.pop(self.random.randrange(len(self.uploads))))
        elif self.entries:
            self.bedside.strike(self.pick(*self.entries[-3:]))

    def established(self):
        """By sign and origin, the latest entry of the last hour that no nurse has replaced."""
        recent = [
            one for one in self.entries if not one.struck_at and timezone.now() - one.taken_at <= 60 * MINUTE
        ]
        found = {}
        for one in sorted(recent, key=lambda one: (one.taken_at, one.origin == "hand", one.pk)):
            for name in (name for name, field in FIELDS.items() if getattr(one, field) is not None):
                found.pop((name, "patient"), None)
                found[name, one.origin] = one
        return found

    def check(self):
        standing = self.bedside.standing
        red = self.no_machine_lowers_what_a_person_established(standing)
        assert standing.state == State.URGENT or not red
        if standing.state == State.URGENT:
            self.an_urgent_row_has_an_alert(standing, red)

    def no_machine_lowers_what_a_person_established(self, standing):
        parts, red = {part.name: part for part in standing.assessment.parts}, []
        for (name, origin), entry in self.established().items():
            score = news2.score(**{FIELDS[name]: getattr(entry, FIELDS[name])}).parts[name]
            part, taken = parts[name], parts[name].latest_from(origin)
            assert part.recent and (part.shown.weight, part.shown.score) >= (taken.weight, score)
            if score == news2.RED and not standing.assessment.not_applicable:
                red.append(entry)
        return red

    def an_urgent_row_has_an_alert(self, standing, red):
        if any(alert.is_urgent for alert in standing.alerts):
            return
        assert self.seen, "Urgent, and nobody was told"
        entries, resolved_at = self.seen
        assert not set(red) & set(self.entries[entries:]), "A red value came after the resolution"
        # A watch's value has the persistence to prove that it goes on.
        for value in standing.assessment.values:
            if value.origin == "watch" and value.name == "pulse" and value.weight == news2.RED:
                assert value.samples == 1 or value.time < resolved_at + 5 * MINUTE


@pytest.mark.parametrize("seed", range(int(os.environ.get("WARD_SHIFTS", 5))))
def test_the_ward_never_reassures_falsely(bedside, seed):
    shift = Shift(bedside, seed)
    for step in shift.random.choices(list(STEPS), list(STEPS.values()), k=16):
        getattr(shift, step)()
        shift.check()

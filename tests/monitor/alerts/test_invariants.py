"""Three rules that hold after any sequence of observations, readings, actions and time.

For a longer search than the suite can afford, set WARD_EXAMPLES to a few hundred.
"""

import os
from datetime import date

from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from monitor.alerts import actions
from monitor.alerts.models import Threshold
from monitor.alerts.triage import State, rank
from monitor.patients.models import Patient
from monitor.vitals.signs import FIELDS
from rrcore import news2
from tests.monitor.alerts.bedside import WELL
from tests.monitor.alerts.courses import MINUTE, NOW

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


def rungs(field):
    """A value, and one that is worse."""
    return st.sampled_from(
        [(one, worse) for steps in LADDERS[field] for n, one in enumerate(steps) for worse in steps[n + 1 :]]
    )


ENTRIES = st.sampled_from(list(LADDERS)).flatmap(lambda field: st.tuples(st.just(field), rungs(field)))


class Shift(RuleBasedStateMachine):
    def __init__(self, bedside):
        super().__init__()
        self.bedside, self.patient = bedside, bedside.patient
        self.savepoint = transaction.savepoint()
        self.entries, self.uploads = [], []
        # The last entry and reading that a nurse had before her when she resolved an alert.
        self.seen = None
        bedside.clock.move_to(NOW)

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    @initialize(
        flags=st.sampled_from([{}, {}, {}, *NOT_FOR_NEWS2]),
        limits=st.sampled_from([{}, {}, {"rr_high": 30}, {"rr_high": 22, "news2_total": 3}]),
    )
    def admit(self, flags, limits):
        Patient.objects.filter(pk=self.patient.pk).update(**flags)
        self.patient.refresh_from_db()
        Threshold.objects.create(**limits)

    def either(self, act, value, worse):
        """Making a value worse never lowers a patient's status or rank."""
        began, savepoint = timezone.now(), transaction.savepoint()
        act(worse)
        if_worse = rank(self.bedside.standing)
        transaction.savepoint_rollback(savepoint)
        self.bedside.clock.move_to(began)
        done = act(value)
        assert if_worse <= rank(self.bedside.standing)
        return done

    @rule(
        entry=ENTRIES,
        others=st.lists(ENTRIES, max_size=2),
        full=st.booleans(),
        late=st.sampled_from([0, 0, 20, 90]),
    )
    def observe(self, entry, others, full, late):
        field, pair = entry
        values = (WELL if full else {}) | {name: worse for name, (_, worse) in others}
        values["taken_at"] = timezone.now() + (1 - late) * MINUTE
        self.entries.append(self.either(lambda value: self.bedside.observe(**values | {field: value}), *pair))

    @rule(rr=rungs("rr"), pulse=rungs("pulse"), vary=st.booleans(), minutes=st.sampled_from([1, 3, 12, 40]))
    def wear(self, rr, pulse, vary, minutes):
        def act(value):
            rate, beats = (value, pulse[0]) if vary else (rr[0], value)
            return self.bedside.wear([rate] * minutes, pulse=beats)

        self.by_machine(act, *(rr if vary else pulse))

    @rule(rr=rungs("rr"), count=st.sampled_from([1, 3, 12]))
    def report(self, rr, count):
        self.by_machine(lambda value: self.bedside.report([value] * count), *rr)

    def by_machine(self, act, value, worse):
        """No machine's value closes or lowers an alert that a person's raised."""
        theirs = {
            alert: alert.severity
            for alert in self.patient.alerts.unresolved()
            if alert.is_live and (alert.evidence.get("counts") or alert.evidence.get("taken"))
        }
        self.uploads.append(self.either(act, value, worse))
        for before, severity in theirs.items():
            alert = actions.alert_or_404(self.bedside.nurse, before.pk)
            assert alert.state != "resolved" and alert.is_live and alert.severity >= severity

    @rule(minutes=st.sampled_from([5, 30, 65, 130]))
    def wait(self, minutes):
        self.bedside.wait(minutes=minutes)

    @rule(action=st.sampled_from(["acknowledge", "snooze", "resolve"]))
    def answer(self, action):
        for alert in self.patient.alerts.unresolved():
            getattr(actions, action)(alert, self.bedside.nurse, *[60] * (action == "snooze"))
            if action == "resolve":
                self.seen = (len(self.entries), timezone.now())

    @rule(place=st.integers(0, 3), upload=st.booleans())
    def take_back(self, place, upload):
        if upload and self.uploads:
            self.bedside.withdraw(self.uploads.pop(-1 - place % len(self.uploads)))
        elif self.entries:
            self.bedside.strike(self.entries[-1 - place % len(self.entries)])

    def established(self):
        """By sign, the nurse's latest entry of the last hour."""
        recent = [
            one for one in self.entries if not one.struck_at and timezone.now() - one.taken_at <= 60 * MINUTE
        ]
        return {
            name: one
            for one in sorted(recent, key=lambda one: (one.taken_at, one.pk))
            for name, field in FIELDS.items()
            if getattr(one, field) is not None
        }

    @invariant()
    def holds(self):
        standing = self.bedside.standing
        red = self.no_machine_lowers_what_a_person_established(standing)
        assert standing.state == State.URGENT or not red
        if standing.state == State.URGENT:
            self.an_urgent_row_has_an_alert(standing, red)

    def no_machine_lowers_what_a_person_established(self, standing):
        parts, red = {part.name: part for part in standing.assessment.parts}, []
        for name, entry in self.established().items():
            score = news2.score(**{FIELDS[name]: getattr(entry, FIELDS[name])}).parts[name]
            assert parts[name].recent and parts[name].shown.score >= score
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


def test_the_ward_never_reassures_falsely(bedside):
    examples = int(os.environ.get("WARD_EXAMPLES", 6))
    fixed = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
    run_state_machine_as_test(
        lambda: Shift(bedside), settings=settings(fixed, max_examples=examples, stateful_step_count=12)
    )

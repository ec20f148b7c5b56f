"""A check-in is stored once, however often it is sent or corrected.

A correction never takes back a warning, or a value that has raised an alert. Only a nurse can.
"""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from monitor.alerts.rules.findings import Source
from monitor.alerts.steps import rests_on
from monitor.care import check_ins
from monitor.care.forms.check_in import CheckInForm
from monitor.care.models import CheckIn
from monitor.patients import audit
from monitor.patients.locks import locked
from monitor.patients.models import Patient, User
from monitor.patients.signals import facts_changed
from monitor.vitals import observations
from monitor.vitals.assessment import RECENT
from monitor.vitals.fields import CLOCK_SKEW
from monitor.vitals.models import Observation
from monitor.vitals.precedence import Origin

# A slip can be corrected for the first of these, and a value that was sound only for the second.
CORRECTED_WITHIN, RETYPED_WITHIN = timedelta(minutes=30), timedelta(minutes=5)
_GRAVITY: dict[Any, int] = {"severe": 2, "more": 1, "worse": 1, True: 1}


def receive(patient: Patient, user: User, form: CheckInForm) -> CheckIn | None:
    """Store the sound part of a form, in the check-in that it repeats or corrects, or else in a new one.

    Gives None if it has a slip, and nothing that cannot wait.
    """
    is_whole, key = form.is_valid(), form.cleaned_data["form_key"]
    with locked(patient.pk):
        now = timezone.now()
        lately = patient.check_ins.not_struck().filter(entered_by=user, time__gte=now - RECENT)
        from_this_form = lately.filter(form_key=key).first() if key else None
        if from_this_form and _repeats(form, from_this_form):
            return from_this_form
        earlier = from_this_form or lately.first()
        if earlier and _is_in_time(form, earlier) and (from_this_form or _answers_doubts(form, earlier)):
            return _correct(earlier, user, form)
        if not (is_whole or form.cannot_wait):
            return None
        return check_ins.record(patient, user, form.doubts, key, **form.answers, **form.values)


def _values_of(observation: Observation) -> dict[str, Any]:
    values = {name: getattr(observation, name) for name in (*observations.VALUES, "taken_at")}
    return {name: value for name, value in values.items() if value is not None}


def _stored_values(check_in: CheckIn) -> dict[str, Any]:
    observation = check_in.observation
    return _values_of(observation) if observation and not observation.struck_at else {}


def _changed(stored: dict[str, Any], values: dict[str, Any]) -> set[str]:
    """The stored values that these contradict."""
    changed = {name for name in stored.keys() & values.keys() if stored[name] != values[name]}
    if "taken_at" in changed and abs(stored["taken_at"] - values["taken_at"]) <= CLOCK_SKEW:
        changed.remove("taken_at")  # A time from a fast clock was stored as the present.
    return changed


def _repeats(form: CheckInForm, check_in: CheckIn) -> bool:
    """Whether it says nothing new. It may be a first try, slips and all, that was since corrected."""
    known = _stored_values(check_in) | {name: getattr(check_in, name) for name in check_ins.ANSWERS}
    doubts = {name: typed for name, typed in form.doubts.items() if known.get(name) in (None, "")}
    said = set(known.items())
    if form.doubts:
        said.update(*(_values_of(old).items() for old in check_in.replaced.all()))
    sent = form.answers | form.values
    if "taken_at" not in _changed(known, sent):
        sent.pop("taken_at", None)  # A form that had to wait was dated meanwhile.
    return said.issuperset(sent.items()) and doubts == (check_in.doubts or {})


def _is_in_time(form: CheckInForm, check_in: CheckIn) -> bool:
    """Whether the form can still be about that check-in, and is not news of the patient."""
    now, stored = timezone.now(), _stored_values(check_in)
    # Values without a time were taken just now, so they never join a set that was dated hours back.
    taken_at = check_in.time if "taken_at" in form.values else stored.get("taken_at", check_in.time)
    is_measured_again = _changed(stored, form.values) - (check_in.doubts or {}).keys() - {"taken_at"}
    if now - min(check_in.time, taken_at) > (RETYPED_WITHIN if is_measured_again else CORRECTED_WITHIN):
        return False
    # What a patient says again, after a nurse has closed the matter, must alert again.
    closed = check_in.patient.alerts.filter(resolved_by__isnull=False, resolved_at__gte=check_in.time)
    return not closed.exists()


def _answers_doubts(form: CheckInForm, check_in: CheckIn) -> bool:
    """Whether another form, or a program, tells the same story again after a slip."""
    if not check_in.doubts:
        return False
    if any(getattr(check_in, name) not in (None, "", answer) for name, answer in form.answers.items()):
        return False
    changed = _changed(_stored_values(check_in), form.values) - check_in.doubts.keys()
    is_about_the_slip = not check_in.doubts.keys().isdisjoint({*form.values, *form.doubts})
    return not changed or (is_about_the_slip and "taken_at" not in changed)


def _correct(check_in: CheckIn, user: User, form: CheckInForm) -> CheckIn:
    stored = _stored_values(check_in)
    for name, answer in form.answers.items():
        setattr(check_in, name, max(answer, getattr(check_in, name), key=lambda one: _GRAVITY.get(one, 0)))
    values = {name: value for name, value in stored.items() if name != "taken_at"}
    if "systolic_bp" in _changed(stored, form.values):
        values.pop("diastolic_bp", None)
    values |= form.values
    check_ins.match_consciousness(check_in, values)
    added = {name: values[name] for name in observations.VALUES if name in values and name not in stored}
    if _changed(stored, values) or (added and not stored):
        _replace_values(check_in, user, values)
    elif added and check_in.observation:
        observations.complete(check_in.observation, user, **added)
    _revise_doubts(check_in, form, values)
    check_in.save()
    audit.record(user, "corrected a check-in", check_in.patient, str(check_in))
    facts_changed.send(CheckIn, patient_id=check_in.patient_id, since=check_in.time)
    return check_in


def _revise_doubts(check_in: CheckIn, form: CheckInForm, values: dict[str, Any]) -> None:
    """A program, or the form that showed a slip, takes it back by leaving it out. Another form does not."""
    key = form.cleaned_data["form_key"]
    earlier = {name: typed for name, typed in (check_in.doubts or {}).items() if typed}
    if key and form.doubts and earlier.keys() <= form.doubts.keys():
        check_in.form_key = key  # This form shows the same slips, so it may take them back.
    doubts = form.doubts if key in (None, check_in.form_key) else earlier | form.doubts
    check_in.doubts = {name: typed for name, typed in doubts.items() if name not in values} or None


def _replace_values(check_in: CheckIn, user: User, values: dict[str, Any]) -> None:
    if old := check_in.observation:
        check_in.replaced.add(old)
        alerts = check_in.patient.alerts.filter(last_seen_at__gte=old.taken_at)
        if not any(rests_on(alert.finding, {Source(False, old.pk)}) for alert in alerts):
            observations.strike(old, user, "Corrected in the same check-in")
    check_in.observation = observations.record(check_in.patient, user, Origin.PATIENT, **values)

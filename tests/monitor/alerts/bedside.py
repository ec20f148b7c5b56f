from collections import Counter
from datetime import timedelta

from django.utils import timezone

from monitor.alerts import board, preview, review
from monitor.alerts.forms import ThresholdForm
from monitor.alerts.thresholds import threshold_of
from monitor.patients import stays
from monitor.uploads import jobs
from monitor.uploads.models import Reading, WatchSession
from monitor.uploads.results import Row
from monitor.uploads.signals import readings_changed
from monitor.vitals import observations
from monitor.vitals.precedence import Origin
from monitor.work import runner
from tests.monitor.alerts.courses import MINUTE, values

WELL = {
    "rr": 16,
    "spo2": 97,
    "on_oxygen": False,
    "systolic_bp": 120,
    "pulse": 70,
    "acvpu": "A",
    "temperature_c": 37,
}


def queue_minutes(patient, course, start, **fields):
    """An upload whose minutes have been estimated, and that a worker has yet to merge into the record."""
    end = start + len(course) * MINUTE
    session = WatchSession.objects.create(patient=patient, started_at=start, ended_at=end, method="auto")
    rows = [Row("ppg", 60 * n, 60 * n + 60, **values(entry) | fields) for n, entry in enumerate(course)]
    session.chunks.create(recording_start=start, since=start, until=end, method="auto", rows=rows)
    jobs.finish(session)
    return session


def run_timer():
    for patient_id in review.due(timezone.now()):
        review.review(patient_id, by_timer=True)


def previewed(draft):
    """Alerts by kind under the stored limits and under the draft."""
    begun = preview.begin(draft)
    while runner.run_next(kind=preview.REPLAY):
        pass
    begun.refresh_from_db()
    return +Counter(begun.stored), +Counter(begun.proposed)


class Bedside:
    """Plays one patient's day on a clock that moves only when told to."""

    def __init__(self, patient, nurse, clock):
        self.patient, self.nurse, self.clock = patient, nurse, clock

    def store(self, course, start=None, **fields):
        """Readings that end now, unless given a start. Nobody is told of them."""
        start = start or timezone.now() - len(course) * MINUTE
        session = WatchSession.objects.create(
            patient=self.patient, status="done", started_at=start, ended_at=start + len(course) * MINUTE
        )
        Reading.objects.bulk_create(
            Reading(
                patient=self.patient, session=session, time=start + n * MINUTE, **{**values(entry), **fields}
            )
            for n, entry in enumerate(course)
        )
        return session

    def announce(self, session):
        readings_changed.send(
            WatchSession, patient=self.patient, since=session.started_at, until=session.ended_at
        )

    def upload(self, course, start=None, **fields):
        session = self.store(course, start, **fields)
        self.announce(session)
        return session

    def wear(self, course, **fields):
        """Time passes, and the watch's readings of it arrive."""
        self.clock.shift(len(course) * MINUTE)
        return self.upload(course, **fields)

    def report(self, course):
        """Time passes, and a device's own rates arrive."""
        return self.wear(course, source="spot", confidence=None, low=None, high=None)

    def withdraw(self, session):
        WatchSession.objects.filter(pk=session.pk).update(withdrawn_at=timezone.now())
        session.readings.all().delete()
        self.announce(session)

    def observe(self, **measured):
        self.clock.shift(MINUTE)
        return observations.record(self.patient, self.nurse, **measured)

    def report_own(self, **measured):
        self.clock.shift(MINUTE)
        return observations.record(self.patient, self.patient.user, Origin.PATIENT, **measured)

    def send_from_phone(self, **measured):
        self.clock.shift(MINUTE)
        return observations.record(self.patient, None, Origin.DEVICE, **measured)

    def observe_all(self, **abnormal):
        return self.observe(**{**WELL, **abnormal})

    def strike(self, observation):
        observations.strike(observation, self.nurse, "Wrong patient")

    def set_limits(self, **values):
        """The site's, as an admin saves them."""
        form = ThresholdForm(values, instance=threshold_of())
        assert form.is_valid(), form.errors
        form.save_by(self.nurse)

    def move(self, ward):
        """With no ward, a discharge."""
        if ward:
            stays.move(self.patient, stays.Place(ward), self.nurse)
        else:
            stays.discharge(self.patient, self.nurse)

    def wait(self, **span):
        self.clock.shift(timedelta(**span))
        run_timer()

    @property
    def alerts(self):
        return list(self.patient.alerts.order_by("started_at", "pk").values_list("kind", "state"))

    @property
    def alert(self):
        return self.patient.alerts.get()

    @property
    def standing(self):
        return board.status_now(self.patient)

    @property
    def status(self):
        return self.standing.looks.label

    @property
    def reasons(self):
        return [self.standing.worded(reason) for reason in self.standing.reasons]

"""Who first, and why? Each patient's status and rank, for the board, the panel, the handover and the API.

A row is Urgent through an urgent alert, or through what raises one. Nothing here has limits of its own.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import IntEnum
from typing import TypeVar

from django.db.models import Q
from django.http import Http404
from django.utils.functional import cached_property

from monitor.alerts.concerns import concern_of
from monitor.alerts.models import Alert
from monitor.alerts.review import rates
from monitor.alerts.rules.kinds import Kind, Severity
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.samples import MINUTE
from monitor.alerts.thresholds import limits_for
from monitor.patients.beds import natural_order
from monitor.patients.models import Patient
from monitor.uploads.models import WatchSession
from monitor.vitals.assessment import RECENT, Assessment, assess
from monitor.vitals.exclusions import exclusion_of
from monitor.vitals.latest import Dispute
from monitor.vitals.precedence import Value
from monitor.vitals.responses import RESPONSES, Response

UNREADABLE_FOR = timedelta(minutes=15)
QUESTION_STANDS = timedelta(days=1)

Owned = TypeVar("Owned", Alert, WatchSession)

_WHILE_URGENT = RESPONSES["low-medium"]._replace(
    advice="The patient is urgent whatever this total says. Assess them now, and answer the alert."
)


class State(IntEnum):
    """In the order of the board. There is no "fine": a rate alone cannot show that."""

    URGENT = 0
    REVIEW = 1
    UNKNOWN = 2
    UNCONFIRMED = 3
    UNSCORED = 4
    QUIET = 5


_STATE_LOOKS = {
    State.URGENT: ("Urgent", "high"),
    State.REVIEW: ("Review", "medium"),
    State.UNKNOWN: ("No recent rate", "unknown"),
    State.UNCONFIRMED: ("Unconfirmed", "unknown"),
    State.UNSCORED: ("Not scored", "unknown"),
    State.QUIET: ("Nothing flagged", "plain"),
}


@dataclass(frozen=True)
class Standing:
    """One patient at one moment.

    Attributes:
        alerts: The unresolved ones, most pressing first.
        dismissed: Those about the rate that a nurse has lately resolved, with no recovery seen.
        unread: The last day's uploads that were refused, or wait for an answer.
    """

    patient: Patient
    assessment: Assessment
    limits: Limits
    alerts: list[Alert]
    dismissed: list[Alert]
    unread: list[WatchSession]

    @cached_property
    def _rate_at(self) -> datetime | None:
        return max((value.time for value in self.assessment.rr.latest), default=None)

    @cached_property
    def unreadable(self) -> bool:
        """Whether the watch has gone on recording for a good while since the last usable rate."""
        if (last_minute_at := self.assessment.last_minute_at) is None:
            return False
        return self._rate_at is None or last_minute_at - self._rate_at > UNREADABLE_FOR

    @cached_property
    def stale(self) -> bool:
        """Whether the rate is missing, overtaken by doubtful minutes, or too old for NEWS2 or the limits."""
        rate = self.assessment.rr
        if not (rate.recent and rate.origin and self._rate_at):
            return True
        if self.unreadable and not rate.origin.is_person:
            return True
        return self.assessment.now - self._rate_at > self.limits.stale_after

    @cached_property
    def beyond_limits(self) -> bool:
        """Whether the last rate, however old, is at or past an alert limit."""
        current = self.assessment.current
        return current is not None and self.limits.is_past(current.rr)

    @cached_property
    def rates_past_limit(self) -> list[Value]:
        """The recent ones that no newer value may replace, whether or not they count for NEWS2."""
        return [value for value in self.assessment.rr.standing if self.limits.is_past(value.value)]

    @cached_property
    def inferred(self) -> list[Alert]:
        """The alerts, answered or not, that rest on doubtful minutes or pauses in the last hour."""
        return [
            alert
            for alert in (*self.alerts, *self.dismissed)
            if alert.evidence.keys() & {"lately", "paused"}
            and alert.is_live
            and self.assessment.now - alert.last_seen_at <= RECENT
        ]

    @cached_property
    def inferred_since(self) -> list[Alert]:
        """Those of them that went on after the last usable rate."""
        current = self.assessment.current
        return [one for one in self.inferred if not current or current.time + MINUTE < one.last_seen_at]

    @cached_property
    def suspected(self) -> Alert | None:
        """The latest of those, to show in place of that rate. A count past a limit keeps its place."""
        shown = self.assessment.rr.shown
        if shown and shown.origin.is_person and shown in self.rates_past_limit:
            return None
        return max(self.inferred_since, key=lambda alert: alert.last_seen_at, default=None)

    @cached_property
    def severity(self) -> int:
        """The gravest thing that is known to hold now, on the scale of alerts."""
        found = [alert.severity for alert in self.alerts if alert.is_urgent or _is_finding(alert)]
        if concern := concern_of(self.assessment, self.limits):
            found.append(concern.severity)
        # Resolving an alert does not make its rate any better.
        sides = {value.value > self.limits.rr_low for value in self.rates_past_limit}
        found += [
            one.severity for one in self.dismissed if one.peak and (one.peak > self.limits.rr_low) in sides
        ]
        # A count needs no time to prove itself. A machine's rate is urgent once its alert says so.
        if any(value.origin.is_person for value in self.rates_past_limit):
            found.append(Severity.URGENT)
        elif self.rates_past_limit:
            found.append(Severity.WARNING)
        return max(found, default=0)

    @cached_property
    def earlier_total(self) -> int:
        """The last full score, if it was above low risk. It does not become harmless by growing old."""
        charted = self.assessment.charted
        return charted.score.lower_bound if charted and charted.score.least_risk != "low" else 0

    @cached_property
    def gravity(self) -> int:
        """The most points that are known against the patient, old or new."""
        return max(self.assessment.last_known.lower_bound, self.earlier_total)

    @cached_property
    def unusual(self) -> list[Value]:
        """Where NEWS2 does not apply, the values that are well out of the ordinary though not dangerous."""
        exclusion = exclusion_of(self.patient, self.assessment.now)
        values = (one for one in self.assessment.values if not one.weight)
        return [one for one in values if exclusion and exclusion.is_unusual(one.name, one.value, one.score)]

    @cached_property
    def disputes(self) -> list[Dispute]:
        """Those that are fresh, or whose machine is still giving rates."""
        assessment = self.assessment
        in_use = {value.origin for value in assessment.rr.latest if assessment.is_recent(value)}
        return [one for one in assessment.disputes if one.origin in in_use or assessment.is_recent(one)]

    @cached_property
    def awaits_answer(self) -> bool:
        return any(session.question for session in self.unread)

    @cached_property
    def upload_failed(self) -> bool:
        """Whether something newer than the last rate was sent, and could not be read."""
        refused = (session for session in self.unread if not session.question)
        return any(self._rate_at is None or session.created_at > self._rate_at for session in refused)

    @cached_property
    def state(self) -> State:
        assessment = self.assessment
        if self.severity >= Severity.URGENT:
            return State.URGENT
        if (
            any(not Kind(alert.kind).is_silence for alert in self.alerts)
            or self.inferred
            or self.gravity
            or self.unusual
            or self.beyond_limits
            or self.rates_past_limit
            or self.awaits_answer
            or any(map(assessment.is_recent, self.disputes))
        ):
            return State.REVIEW
        if self.stale:
            return State.UNKNOWN
        if self.alerts or self.upload_failed or assessment.rr.caveat:
            return State.UNCONFIRMED
        return State.UNSCORED if assessment.not_applicable else State.QUIET

    @property
    def label(self) -> str:
        return _STATE_LOOKS[self.state][0]

    @property
    def tone(self) -> str:
        return _STATE_LOOKS[self.state][1]

    @cached_property
    def unacknowledged(self) -> list[Alert]:
        return [alert for alert in self.alerts if alert.state == Alert.State.OPEN]

    @cached_property
    def response(self) -> Response | None:
        """The score's, unless that would send a nurse away from an urgent patient."""
        scored = self.assessment.response
        if scored and self.state == State.URGENT and scored.interval > _WHILE_URGENT.interval:
            return _WHILE_URGENT
        return scored

    @cached_property
    def due_at(self) -> datetime | None:
        due_at, last_set_at = self.assessment.due_at, self.assessment.last_set_at
        if due_at and last_set_at and self.state == State.URGENT:
            return min(due_at, last_set_at + _WHILE_URGENT.interval)
        return due_at

    @property
    def due(self) -> bool:
        return self.due_at is not None and self.due_at <= self.assessment.now


def triage(patients: Iterable[Patient], now: datetime) -> list[Standing]:
    """Most urgent first, in a fixed number of queries. Give patients with their ward and bed selected."""
    patients = list(patients)
    ids = [patient.pk for patient in patients]
    assessments, limits = assess(patients, now), limits_for(patients)
    theirs = Alert.objects.filter(patient__in=ids)
    alerts = _by_patient(theirs.unresolved().urgent_first())
    dismissed = _by_patient(
        theirs.filter(
            kind__in=rates.KINDS, last_seen_at__gte=now - RECENT, ended_at=None, resolved_by__isnull=False
        )
    )
    uploads = WatchSession.objects.filter(
        patient__in=ids, created_at__gt=now - QUESTION_STANDS, withdrawn_at=None
    )
    unread = _by_patient(
        uploads.filter(Q(status=WatchSession.Status.FAILED) | Q(question__has_key="option"))
        .only("patient", "created_at", "question")
        .order_by()
    )
    standings = [
        Standing(one, assessments[pk], limits[pk], alerts[pk], dismissed[pk], unread[pk])
        for one, pk in zip(patients, ids, strict=True)
        if pk in assessments
    ]
    return sorted(standings, key=lambda standing: (rank(standing), bed_order(standing.patient)))


def standing_or_404(patient: Patient, now: datetime) -> Standing:
    for standing in triage([patient], now):
        return standing
    raise Http404("The patient has just been erased.")


def rank(standing: Standing) -> tuple:
    """The lower, the sooner."""
    return (
        standing.state,
        -standing.severity,
        -standing.gravity,
        -sum(value.weight for value in standing.assessment.values),
        -sum(
            one.weight for part in standing.assessment.parts for one in part.standing if one.origin.is_person
        ),
        -len(standing.unusual),
        not any(alert.escalated_at for alert in standing.unacknowledged),
        not standing.unacknowledged,
        not standing.beyond_limits,
    )


def bed_order(patient: Patient) -> tuple:
    """Ward by ward, with bed 2 before bed 10, and patients without a bed last."""
    label = patient.bed.label if patient.bed else ""
    return (
        patient.ward.name if patient.ward else "",
        not label,
        natural_order(label),
        patient.name,
        patient.pk,
    )


def _is_finding(alert: Alert) -> bool:
    """A past episode needs review, and silence is unknown: neither outranks a patient who is unwell now."""
    return alert.is_live and not Kind(alert.kind).is_silence


def _by_patient(rows: Iterable[Owned]) -> dict[int, list[Owned]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.patient_id].append(row)
    return grouped

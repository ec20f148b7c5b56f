"""The nurse's page about one patient."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from monitor.alerts.board import Row, status_now
from monitor.dashboard import nights
from monitor.dashboard.backlog import as_it_stood, late_uploads
from monitor.dashboard.trend.window import stamp
from monitor.dashboard.views.guards import patient_for_staff, signed_in
from monitor.dashboard.wording import ward_zone
from monitor.patients import audit
from monitor.patients.access import SignedInRequest
from monitor.patients.models import Patient
from monitor.uploads import outcome
from monitor.uploads.models import Reading
from monitor.vitals.baseline import baseline
from monitor.vitals.current import CurrentRate
from monitor.vitals.forms import BedsideForm
from monitor.vitals.models import Observation
from rrcore.reading import Reason

OBSERVATIONS_SHOWN = 6
# A minute without a rate says little, so the panel looks this far back for one that has one.
LOOK_BACK = timedelta(minutes=10)


@require_safe
@signed_in
def patient(request: SignedInRequest, pk: int) -> HttpResponse:
    shown = patient_for_staff(request, pk)
    audit.record_view(request, "viewed patient", shown)
    if request.headers.get("HX-Request"):
        return render(request, "dashboard/_patient_refresh.html", _live_context(shown))
    return render_page(request, shown, BedsideForm(zone=ward_zone(shown)))


def render_page(request: SignedInRequest, patient: Patient, form: BedsideForm) -> HttpResponse:
    context = _live_context(patient) | {"form": form, "sessions": outcome.recent(patient)}
    return render(request, "dashboard/patient.html", context)


def observations_of(patient: Patient) -> QuerySet[Observation]:
    return patient.observations.select_related("entered_by", "struck_by", "charted", "check_in", "device")


def _live_context(patient: Patient) -> dict[str, Any]:
    status = status_now(patient)
    assessment, now = status.assessment, status.assessment.now
    alerts = list(patient.alerts.unresolved().urgent_first().select_related("acknowledged_by"))
    last_minute = _last_minute(patient, assessment.current, now)
    return {
        "patient": patient,
        "now": now,
        "zone": ward_zone(patient),
        "status": status,
        "row": Row(patient, status, alerts),
        "assessment": assessment,
        "scored": not assessment.not_applicable,
        "baseline": baseline(patient, now),
        "nights": nights.drawings(patient, status.limits, now),
        "current_stamp": assessment.current and stamp(assessment.current.time),
        "last_minute": last_minute,
        "last_minute_stamp": last_minute and stamp(last_minute.time),
        "late": _late_upload(patient, assessment.current, now),
        "alert_next": reverse("dashboard:patient", args=[patient.pk]),
        "past_alerts": [alert for alert in alerts if alert.retrospective],
        "observations": observations_of(patient).exclude(origin=Observation.Origin.DEVICE)[
            :OBSERVATIONS_SHOWN
        ],
    }


def _late_upload(patient: Patient, current: CurrentRate | None, now: datetime) -> dict[str, Any] | None:
    """An old recording that has only just come, and how it ended, where a newer rate would hide that."""
    session = late_uploads([patient], now).get(patient.pk)
    if not (session and session.started_at and session.ended_at):
        return None
    if current is None or current.time < session.ended_at:
        return None
    return {"session": session, "then": as_it_stood(patient, session.started_at, session.ended_at)}


def _last_minute(patient: Patient, current: CurrentRate | None, now: datetime) -> Reading | None:
    """The watch's latest word, unless the current rate already rests on it."""
    minutes = patient.readings.filter(source=Reading.Source.PPG, time__lte=now).order_by("-time")
    last = minutes.first()
    if last is None:
        return None
    if last.rr is None and last.reason != Reason.PAUSES:
        last = minutes.filter(rr__isnull=False, time__gt=last.time - LOOK_BACK).first() or last
    return None if current and current.origin == "watch" and current.time >= last.time else last

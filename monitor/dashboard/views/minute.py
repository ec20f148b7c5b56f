"""Why one minute got its number.

The signal processing is imported on first use, since it would slow the start of every web process.
"""

from typing import TYPE_CHECKING, Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from monitor.dashboard.trend.window import LAST_STAMP, MINUTE, Window, instant, stamp
from monitor.dashboard.views.guards import patient_for_staff, signed_in
from monitor.dashboard.wording import ward_zone
from monitor.live.streams import playback
from monitor.patients import audit
from monitor.patients.access import SignedInRequest
from monitor.patients.models import Patient
from monitor.uploads.errors import SignalsUnavailable
from monitor.uploads.models import Reading

if TYPE_CHECKING:
    from rrcore.methods import Method


@require_safe
@signed_in
def minute(request: SignedInRequest, pk: int, seconds: int) -> HttpResponse:
    patient = patient_for_staff(request, pk)
    reading = _reading_at(patient, seconds)
    audit.record_view(request, "viewed one minute", patient)
    times = patient.readings.filter(source=Reading.Source.PPG).values_list("time", flat=True)
    before = times.filter(time__lt=reading.time).order_by("-time").first()
    after = times.filter(time__gt=reading.time).order_by("time").first()
    context = {
        "patient": patient,
        "zone": ward_zone(patient),
        "reading": reading,
        "stamp": stamp(reading.time),
        "before": before and stamp(before),
        "after": after and stamp(after),
        "its_hour": Window("1h", reading.time + 30 * MINUTE).query,
    }
    return render(request, "dashboard/minute.html", context | _explained(reading))


@require_safe
@signed_in
def other_methods(request: SignedInRequest, pk: int, seconds: int) -> HttpResponse:
    from monitor.dashboard.minute.comparison import opinions

    patient = patient_for_staff(request, pk)
    reading, presets = _reading_at(patient, seconds), "presets" in request.GET
    audit.record_view(request, "viewed one minute", patient)
    context: dict[str, Any] = {"reading": reading, "presets": presets}
    try:
        chunk, index = playback.chunk_of(reading)
        # The stored reading saw more of the recording, and a rerun must not contradict it.
        context["opinions"] = [
            (method, reading if _made_by(reading, method) else said)
            for method, said in opinions(chunk.signals, index, presets)
        ]
    except SignalsUnavailable as unavailable:
        context["unavailable"] = str(unavailable)
    return render(request, "dashboard/_opinions.html", context)


def _explained(reading: Reading) -> dict[str, Any]:
    from monitor.dashboard.minute import drawings
    from rrcore import methods
    from rrcore.auto.explanation import explain

    try:
        chunk, index = playback.chunk_of(reading)
    except SignalsUnavailable as unavailable:
        return {"unavailable": str(unavailable)}
    explanation, auto = explain(chunk.signals, index), methods.find("auto")
    return {
        "explanation": explanation,
        "same_method": _made_by(reading, auto),
        "signal_figure": drawings.signal_figure(explanation),
        "fusion_figure": drawings.fusion_figure(explanation),
        "source_rows": drawings.source_rows(explanation),
        "agreeing": sum(source.agrees for source in explanation.sources),
    }


def _made_by(reading: Reading, method: "Method") -> bool:
    return (reading.method, reading.method_version) == (method.name, method.version)


def _reading_at(patient: Patient, seconds: int) -> Reading:
    """By time rather than id, so that a link outlives reprocessing."""
    moment = instant(min(seconds, LAST_STAMP))
    covering = patient.readings.filter(source=Reading.Source.PPG, time__lte=moment, time__gt=moment - MINUTE)
    if reading := covering.order_by("-time").first():
        return reading
    raise Http404

"""A patient's contact and care details, and when their check-ins are due."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from monitor.care.forms.record import RecordForm
from monitor.care.forms.schedule import ScheduleForm
from monitor.care.models import Schedule
from monitor.notifications import outbox
from monitor.notifications.sending import NotSent
from monitor.patients import audit, details
from monitor.patients.access import SignedInRequest, patient_or_404, role_required
from monitor.patients.forms import posted
from monitor.patients.forms.editing import edit_view, one_edit_at_a_time
from monitor.patients.models import Role


@role_required(Role.NURSE, Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
@edit_view
def record(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    form = RecordForm(posted(request), instance=patient)
    if not form.is_valid():
        audit.record_view(request, "viewed patient details", patient)
        return render(request, "care/record.html", {"form": form, "patient": patient})
    details.save(form, request.user)
    messages.success(request, "Saved.")
    return redirect("dashboard:patient", pk)


@role_required(Role.NURSE, Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def schedule(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    # The test reminder stays outside, because a mail server can be slow.
    with one_edit_at_a_time():
        form = ScheduleForm(posted(request), patient)
        saved = form.save_by(request.user) if form.is_valid() else None
    if not form.is_valid():
        audit.record_view(request, "viewed patient details", patient)
        return render(request, "care/schedule.html", {"form": form, "patient": patient})
    messages.success(request, "The check-in times are saved." if saved else "No check-ins are due.")
    if saved and saved.remind_by and "test" in request.POST:
        _test_reminder(request, saved)
    return redirect("dashboard:patient", pk)


def _test_reminder(request: SignedInRequest, schedule: Schedule) -> None:
    audit.record(request.user, "sent a reminder", schedule.patient)
    try:
        outbox.remind(schedule)
    except NotSent as error:
        schedule.note_reminder(str(error))
        messages.error(request, f"The reminder was not sent. {error}")
    else:
        schedule.note_reminder("")
        messages.success(request, "A reminder was sent. Ask whether it arrived.")

"""The two ends of a stay, for the ward's own nurses."""

from django.contrib import messages
from django.db import IntegrityError, transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from monitor.accounts.forms import AccountForm
from monitor.accounts.sent_forms import show_once
from monitor.accounts.views.access import hand_out_link, record_change
from monitor.care import notes, schedules
from monitor.care.forms.notes import DischargeForm
from monitor.care.forms.record import AdmissionForm, InvitationForm
from monitor.care.summary import admissions_of, summary_of
from monitor.notifications.models import Channel
from monitor.patients import audit, stays
from monitor.patients.access import SignedInRequest, patient_or_404, role_required, wards_for
from monitor.patients.forms import posted
from monitor.patients.models import Patient, Role, User

ward_staff = role_required(Role.NURSE, Role.ADMIN)
page_with_form = require_http_methods(["GET", "HEAD", "POST"])


@ward_staff
@page_with_form
def admit(request: SignedInRequest) -> HttpResponse:
    form, invitation = AdmissionForm(posted(request), user=request.user), InvitationForm(posted(request))
    if all([form.is_valid(), invitation.is_valid()]):
        try:
            patient = _admit(request, form, invitation)
        except (stays.Conflict, IntegrityError):
            form.add_error(None, "That bed, record number or username has just been taken. Please check.")
        else:
            messages.success(request, f"The patient is now on {form.cleaned_data['place']}.")
            if not patient.named_nurse and (ward := patient.ward) and not ward.nurses.exists():
                messages.warning(request, f"{ward} has no nurse. Give it one on the Staff page.")
            if patient.user:
                return hand_out_link(request, patient.user)
            return redirect("dashboard:patient", patient.pk)
    context = {"form": form, "invitation": invitation, "has_wards": wards_for(request.user).exists()}
    return render(request, "care/admit.html", context)


@transaction.atomic
def _admit(request: SignedInRequest, form: AdmissionForm, invitation: InvitationForm) -> Patient:
    patient = form.instance
    if invitation.is_wanted:
        invitation.instance.set_unusable_password()
        patient.user = invitation.save()
    stays.move(patient, form.cleaned_data["place"], request.user)
    if patient.user:
        record_change(request, "added an account", patient.user, patient.user.role)
    remind_by = Channel.Kind.EMAIL if invitation.cleaned_data["email"] else ""
    schedules.set_times(patient, request.user, form.cleaned_data["times"], remind_by=remind_by)
    return patient


@ward_staff
@page_with_form
def invite(request: SignedInRequest, pk: int) -> HttpResponse:
    """A first link, or another in its place. An account that has ever been used is an admin's to reset."""
    patient = patient_or_404(request.user, pk)
    form = None if patient.has_used_account else AccountForm(posted(request), instance=patient.user or User())
    if not (form and form.is_valid()):
        audit.record_view(request, "viewed patient details", patient)
        return render(request, "care/invite.html", {"patient": patient, "form": form})
    form.instance.set_unusable_password()
    with transaction.atomic():
        patient.user = account = form.save()
        patient.save(update_fields=["user"])
        record_change(request, "invited a patient", account)
    return hand_out_link(request, account)


@ward_staff
@page_with_form
def discharge(request: SignedInRequest, pk: int) -> HttpResponse:
    """The summary, and the form that makes it final. A nurse then sees it once, as the patient has left."""
    patient, form = patient_or_404(request.user, pk), DischargeForm(posted(request))
    warnings, was_on_ward = stays.warnings(patient, None), patient.ward is not None
    if patient.ward and form.is_valid():
        # An alert that came after the page was drawn must be seen before it is closed.
        if warnings and request.POST.get("confirmed") != " ".join(warnings):
            form.add_error(None, "Not discharged yet. Read the warning, and tick the box.")
        else:
            with transaction.atomic():
                if text := form.cleaned_data["text"]:
                    notes.write(patient, request.user, f"At discharge: {text}")
                stays.discharge(patient, request.user)
            messages.success(request, "Discharged. No ward is watching them now.")
    audit.record_view(request, "viewed discharge summary", patient)
    admissions = admissions_of(patient)
    asked = (
        one for one in admissions if str(one[0].pk) == request.GET.get("stay") and request.method != "POST"
    )
    shown = next(asked, admissions[-1] if admissions else [])
    context = {
        "patient": patient,
        "form": form,
        "warnings": warnings,
        "summary": summary_of(patient, shown, timezone.now()),
        "other_admissions": [one[0] for one in admissions if one is not shown],
    }
    page = render(request, "care/discharge.html", context)
    if was_on_ward and patient.ward is None:
        is_admin = request.user.role == Role.ADMIN
        return show_once(request, page, request.path if is_admin else reverse("dashboard:board"))
    return page

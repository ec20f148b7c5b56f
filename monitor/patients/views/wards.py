from django.contrib import messages
from django.db import transaction
from django.db.models import Count, ProtectedError, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from monitor.patients import audit
from monitor.patients.access import SignedInRequest, role_required, wards_for
from monitor.patients.beds import natural_order
from monitor.patients.forms import changes, posted
from monitor.patients.forms.editing import edit_view
from monitor.patients.forms.wards import BedsForm, NewWardForm, WardForm
from monitor.patients.models import Bed, Role, Ward


@role_required(Role.ADMIN)
def index(request: SignedInRequest) -> HttpResponse:
    wards = wards_for(request.user).annotate(
        patient_count=Count("patients", distinct=True),
        nurse_count=Count("nurses", Q(nurses__is_active=True, nurses__role=Role.NURSE), distinct=True),
    )
    return render(request, "patients/wards.html", {"wards": wards.order_by("name").prefetch_related("beds")})


@role_required(Role.ADMIN)
def add(request: SignedInRequest) -> HttpResponse:
    form = NewWardForm(posted(request))
    if not form.is_valid():
        return render(request, "patients/add_ward.html", {"form": form})
    with transaction.atomic():
        ward = form.save()
        audit.record(request.user, "added a ward", detail=ward.name)
        _add_beds(request, ward, form.cleaned_data["labels"])
    messages.success(request, "The ward is ready. Give it nurses on the Staff page.")
    return redirect("patients:ward", ward.pk)


@role_required(Role.ADMIN)
@edit_view
def edit(request: SignedInRequest, pk: int) -> HttpResponse:
    form = WardForm(posted(request), instance=_ward(request, pk))
    if not form.is_valid():
        return _ward_page(request, pk, form=form)
    ward = form.save()
    if form.has_changed():
        audit.record(request.user, "changed a ward", detail=f"{ward}; {changes(form)}")
    messages.success(request, "Saved.")
    return redirect("patients:ward", pk)


@role_required(Role.ADMIN)
@require_POST
def delete(request: SignedInRequest, pk: int) -> HttpResponse:
    ward = _ward(request, pk)
    try:
        ward.delete()
    except ProtectedError:
        messages.error(request, "The ward still has patients. Transfer or discharge them first.")
        return redirect("patients:ward", pk)
    audit.record(request.user, "deleted a ward", detail=ward.name)
    messages.success(request, "The ward is deleted.")
    return redirect("patients:wards")


@role_required(Role.ADMIN)
@require_POST
def add_beds(request: SignedInRequest, pk: int) -> HttpResponse:
    form = BedsForm(request.POST)
    if not form.is_valid():
        return _ward_page(request, pk, beds_form=form)
    added = _add_beds(request, _ward(request, pk), form.cleaned_data["labels"])
    messages.success(request, f"Added {', '.join(added)}." if added else "The ward already has those beds.")
    return redirect("patients:ward", pk)


@role_required(Role.ADMIN)
@require_POST
def remove_bed(request: SignedInRequest, pk: int) -> HttpResponse:
    bed = get_object_or_404(Bed, pk=pk)
    removed, _ = Bed.objects.filter(pk=pk, patient=None).delete()
    if removed:
        audit.record(request.user, "removed a bed", detail=f"{bed.ward}; {bed}")
        messages.success(request, f"Removed bed {bed}.")
    else:
        messages.error(request, f"Bed {bed} has a patient in it. Transfer or discharge them first.")
    return redirect("patients:ward", bed.ward_id)


def _ward(request: SignedInRequest, pk: int) -> Ward:
    return get_object_or_404(wards_for(request.user), pk=pk)


def _add_beds(request: SignedInRequest, ward: Ward, labels: list[str]) -> list[str]:
    added = [label for label in labels if ward.beds.get_or_create(label=label)[1]]
    if added:
        audit.record(request.user, "added beds", detail=f"{ward}; {', '.join(added)}")
    return added


def _ward_page(request: SignedInRequest, pk: int, **refused_forms: object) -> HttpResponse:
    ward = _ward(request, pk)
    audit.record_view(request, "viewed a ward's beds", detail=ward.name)
    context = {
        "ward": ward,
        "beds": sorted(ward.beds.select_related("patient"), key=lambda bed: natural_order(bed.label)),
        "form": WardForm(instance=ward),
        "beds_form": BedsForm(),
    }
    return render(request, "patients/ward.html", context | refused_forms)

"""Downloads. Their file names hold no patient details, since a downloads folder is seldom private."""

from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_http_methods, require_safe

from monitor.dashboard.export import copies
from monitor.dashboard.export.contents import readings_table
from monitor.dashboard.views.guards import signed_in
from monitor.dashboard.wording import ward_zone
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404
from monitor.patients.spreadsheets import csv_response


@require_safe
@signed_in
def readings_csv(request: SignedInRequest, pk: int) -> StreamingHttpResponse:
    patient = patient_or_404(request.user, pk)
    audit.record(request.user, "downloaded readings", patient)
    return csv_response(f"readings-{pk}.csv", *readings_table(patient))


@require_http_methods(["GET", "HEAD", "POST"])
@signed_in
def export(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    if request.method == "POST":
        copies.ask(patient, request.user, request.POST.get("replaces", ""))
        return redirect("dashboard:export", pk)
    template = "dashboard/_export.html" if audit.is_background(request) else "dashboard/export.html"
    zone = ward_zone(patient) if request.user.is_ward_staff else patient.zone
    context = {"patient": patient, "export": copies.current(patient), "zone": zone}
    return render(request, template, context)


@require_safe
@signed_in
def export_zip(request: SignedInRequest, pk: int) -> HttpResponseBase:
    patient = patient_or_404(request.user, pk)
    copy = copies.current(patient)
    if not (copy and copy.is_ready):
        return redirect("dashboard:export", pk)
    audit.record(request.user, "downloaded all data", patient)
    size, pieces = copies.download(copy)
    disposition = content_disposition_header(True, f"breathboard-data-{pk}.zip")
    headers = {"Content-Disposition": disposition, "Content-Length": str(size)}
    return StreamingHttpResponse(pieces, content_type="application/zip", headers=headers)

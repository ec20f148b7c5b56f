"""The admin's comparison of the watches with the counts made on their own wards."""

from datetime import timedelta

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from monitor.dashboard.accuracy.agreement import ENOUGH_PAIRS, MOST_PAIRS, by_device
from monitor.dashboard.accuracy.figure import bland_altman
from monitor.dashboard.filters import WardChoice
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, role_required
from monitor.patients.models import Role
from monitor.vitals.models import CountCheck

PERIODS = {"": "All time", "365": "Last year", "90": "Last 90 days", "30": "Last 30 days"}


@require_safe
@role_required(Role.ADMIN)
def accuracy(request: SignedInRequest) -> HttpResponse:
    wards, days = WardChoice(request.user, request.GET), request.GET.get("days", "")
    checks = CountCheck.objects.filter(ward=wards.picked) if wards.picked else CountCheck.objects.all()
    if days and days in PERIODS:
        checks = checks.filter(time__gte=timezone.now() - timedelta(days=int(days)))
    audit.record_view(request, "viewed accuracy", detail=wards.title)
    devices = [(one, bland_altman(one), f"figure-{number}") for number, one in enumerate(by_device(checks))]
    context = {"wards": wards, "days": days, "periods": PERIODS, "devices": devices, "enough": ENOUGH_PAIRS}
    is_cut = sum(len(one.pairs) for one, *_ in devices) == MOST_PAIRS
    return render(request, "dashboard/accuracy.html", context | {"latest": MOST_PAIRS if is_cut else None})

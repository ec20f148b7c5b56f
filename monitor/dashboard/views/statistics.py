from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from monitor.dashboard.workload import DAY, workload
from monitor.patients.access import SignedInRequest, role_required
from monitor.patients.models import Role

PERIODS = {"1": "24 hours", "7": "7 days", "30": "30 days", "90": "90 days"}


@role_required(Role.ADMIN)
@require_safe
def statistics(request: SignedInRequest) -> HttpResponse:
    days = request.GET.get("days", "")
    days = days if days in PERIODS else "7"
    now = timezone.now()
    context = {"workload": workload(now - int(days) * DAY, now), "days": days, "periods": PERIODS}
    return render(request, "dashboard/statistics.html", context)

"""The ward at a glance: the board, the wall screen and the handover sheet."""

from datetime import UTC, datetime
from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from monitor.accounts.idle import wall_screen
from monitor.alerts.board import Row, rows
from monitor.care import notes
from monitor.dashboard.backlog import late_uploads
from monitor.dashboard.filters import GROUPS, WardChoice, searchable
from monitor.dashboard.sparkline import sparklines
from monitor.dashboard.unchanged import unless_unchanged
from monitor.dashboard.views.guards import staff_only
from monitor.live.status import statuses
from monitor.notifications.alarm import alarm_of
from monitor.patients import audit
from monitor.patients.access import SignedInRequest
from monitor.patients.search import matcher


@require_safe
@staff_only
@unless_unchanged
def board(request: SignedInRequest, wards: WardChoice, now: datetime) -> HttpResponse:
    state = request.GET["state"] if request.GET.get("state") in GROUPS else "all"
    search, mine = request.GET.get("q", ""), "mine" in request.GET
    everybody = rows(wards.patients(search, mine=mine), now)
    matches = matcher(search)
    shown = [one for one in everybody if GROUPS[state].holds(one) and matches(searchable(one.patient))]
    if mine:
        shown = [one for one in shown if one.patient.named_nurse_id == request.user.pk]
    context = _context(wards, shown, now) | {
        "state": state,
        "search": search,
        "mine": mine,
        "groups": [(key, group.label, sum(map(group.holds, everybody))) for key, group in GROUPS.items()],
        "hidden_urgent": sum(map(GROUPS["urgent"].holds, everybody))
        - sum(map(GROUPS["urgent"].holds, shown)),
        "filtered": len(shown) < len(everybody),
    }
    audit.record_view(request, "viewed ward board", detail=wards.title)
    response = _render(request, "dashboard/board.html", "dashboard/_board_refresh.html", context)
    # The search stays out of the address, and so out of the browser's history.
    kept = wards.query | ({} if state == "all" else {"state": state}) | ({"mine": 1} if mine else {})
    if not audit.is_background(request):
        response["HX-Replace-Url"] = f"{request.path}?{urlencode(kept)}".rstrip("?")
    return response


@wall_screen
@require_safe
@staff_only
@unless_unchanged
def wall(request: SignedInRequest, wards: WardChoice, now: datetime) -> HttpResponse:
    audit.record_view(request, "viewed wall screen", detail=wards.title)
    context = _context(wards, rows(wards.patients(), now), now) | {"alarm": alarm_of(wards.shown)}
    return _render(request, "dashboard/wall.html", "dashboard/_wall_refresh.html", context)


@require_safe
@staff_only
def handover(request: SignedInRequest) -> HttpResponse:
    now, wards = timezone.now(), WardChoice(request.user, request.GET)
    audit.record_view(request, "viewed handover sheet", detail=wards.title)
    shown = sorted(rows(wards.patients(), now), key=lambda row: row.patient.bed_order)
    context, latest = _context(wards, shown, now), notes.latest_of(one.patient for one in shown)
    context["rows"] = [(one, line, latest.get(one.patient.pk)) for one, line, _ in context["rows"]]
    return render(request, "dashboard/handover.html", context)


def _context(wards: WardChoice, shown: list[Row], now: datetime) -> dict[str, Any]:
    patients = [row.patient for row in shown]
    lines, late = sparklines(patients, now), late_uploads(patients, now)
    return {
        "wards": wards,
        "several_wards": len(wards.shown) > 1,
        "several_zones": len({ward.timezone for ward in wards.shown}) > 1,
        "zone": wards.shown[0].zone if wards.shown else UTC,
        "rows": [(one, lines.get(one.patient.pk), late.get(one.patient.pk)) for one in shown],
        "now": now,
        "streams": statuses(patients, now),
    }


def _render(request: SignedInRequest, page: str, part: str, context: dict[str, Any]) -> HttpResponse:
    return render(request, part if request.headers.get("HX-Request") else page, context)

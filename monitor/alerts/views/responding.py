"""The nurse's side: the list of alerts, one alert's history, and the three buttons."""

from collections.abc import Callable

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST, require_safe

from monitor.alerts import answers, twins
from monitor.alerts.forms import NoteForm, SnoozeForm, versions_shown
from monitor.alerts.models import Alert
from monitor.alerts.rules.findings import counted
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for, role_required
from monitor.patients.models import Role

PAGE_SIZE = 30
ward_staff = role_required(Role.NURSE, Role.ADMIN)


@ward_staff
@require_safe
def alert_list(request: SignedInRequest) -> HttpResponse:
    alerts = Alert.objects.filter(patient__in=patients_for(request.user)).for_cards()
    state, kind = request.GET.get("state", ""), request.GET.get("kind", "")
    if kind in list(Alert.Kind):
        alerts = alerts.filter(kind=kind)
    if state == Alert.State.RESOLVED:
        alerts = alerts.filter(state=state).order_by("-resolved_at", "-pk")
    else:
        alerts = alerts.filter(state=state) if state in Alert.State.values else alerts.unresolved()
        alerts = alerts.urgent_first()
    audit.record_view(request, "viewed alerts")
    context = {
        "page": Paginator(alerts, PAGE_SIZE).get_page(request.GET.get("page")),
        "state": state,
        "states": [("", "Unresolved"), *Alert.State.choices],
        "kind": kind,
        "kinds": list(Alert.Kind),
    }
    return render(request, "alerts/list.html", context)


@ward_staff
@require_safe
def detail(request: SignedInRequest, pk: int) -> HttpResponse:
    alert = answers.alert_or_404(request.user, pk)
    audit.record_view(request, "viewed alert", alert.patient, f"Alert {alert.pk}")
    context: dict[str, object] = {"alert": alert, "events": alert.events.select_related("user")}
    if alert.kind == Alert.Kind.SAME_RECORDING and alert.finding.upload_id:
        owners = twins.twins_of(alert.finding.upload_id, alert.patient_id).values("patient")
        context["others"] = patients_for(request.user).filter(pk__in=owners).order_by("name")
    return render(request, "alerts/detail.html", context)


@ward_staff
@require_POST
def acknowledge(request: SignedInRequest, pk: int) -> HttpResponse:
    return _act(request, pk, answers.acknowledge, NoteForm(request.POST))


@ward_staff
@require_POST
def snooze(request: SignedInRequest, pk: int) -> HttpResponse:
    return _act(request, pk, answers.snooze, SnoozeForm(request.POST), quietens=True)


@ward_staff
@require_POST
def resolve(request: SignedInRequest, pk: int) -> HttpResponse:
    return _act(request, pk, answers.resolve, NoteForm(request.POST), quietens=True)


@ward_staff
@require_POST
def resolve_past(request: SignedInRequest, pk: int) -> HttpResponse:
    """One upload can bring dozens of past episodes, and one look at its trend answers them all."""
    patient, form = patient_or_404(request.user, pk), NoteForm(request.POST)
    if form.is_valid() and (note := form.cleaned_data["note"]):
        count = answers.resolve_past(patient, request.user, note, versions_shown(request.POST))
        messages.success(request, f"Resolved {counted(count, 'past episode')}.")
    else:
        messages.error(request, "Nothing was changed. Give a reason of up to 1,000 characters.")
    return redirect("dashboard:patient", pk)


def _objection(alert: Alert, form: NoteForm, quietens: bool) -> str:
    if not form.is_valid():
        return " ".join(f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items())
    if quietens and alert.needs_reason and not (alert.is_resolved or form.cleaned_data["note"]):
        return "Give a reason in the note to resolve or snooze an urgent alert."
    return ""


def _act(
    request: SignedInRequest, pk: int, action: Callable[..., bool], form: NoteForm, *, quietens: bool = False
) -> HttpResponse:
    alert = answers.alert_or_404(request.user, pk)
    problem, status, was_taken = _objection(alert, form, quietens), 400, False
    if not problem:
        try:
            was_taken = action(alert, request.user, **form.cleaned_data)
        except answers.AlertChanged as change:
            problem, status = str(change), 409
    if request.headers.get("HX-Request") == "true":
        # On the body, because a refresh may have replaced the button by now.
        changed = {"HX-Trigger": '{"alerts-changed": {"target": "body"}}'}
        return HttpResponse(problem, "text/plain", status if problem else 204, headers=changed)
    if problem:
        messages.error(request, f"Nothing was changed. {problem}")
    elif not was_taken:
        messages.info(request, f"That alert was already {alert.state}. Any note of yours is in its history.")
    onward = request.POST.get("next") or request.GET.get("next", "")
    is_safe = onward.startswith("/") and url_has_allowed_host_and_scheme(onward, allowed_hosts=None)
    return redirect(onward if is_safe else alert)

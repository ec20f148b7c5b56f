"""The nurse's side: the list of alerts, one alert's history, and the three buttons."""

from collections.abc import Callable

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST, require_safe

from monitor.accounts.idle import nameless
from monitor.alerts import actions
from monitor.alerts.alarm import alarm_of
from monitor.alerts.forms import NoteForm, SnoozeForm
from monitor.alerts.models import Alert
from monitor.alerts.review import recordings
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patients_for, role_required, wards_for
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
        alerts = (
            alerts.filter(state=state) if state in Alert.State.values else alerts.unresolved()
        ).urgent_first()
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
    alert = actions.alert_or_404(request.user, pk)
    audit.record_view(request, "viewed alert", alert.patient, f"Alert {alert.pk}")
    context: dict[str, object] = {"alert": alert, "events": alert.events.select_related("user")}
    if alert.kind == Alert.Kind.SAME_RECORDING:
        twins = recordings.twins_of(alert.evidence["upload"], alert.patient_id)
        context["others"] = patients_for(request.user).filter(pk__in=twins.values("patient")).order_by("name")
    return render(request, "alerts/detail.html", context)


@nameless
@ward_staff
@require_safe
def alarm(request: SignedInRequest) -> HttpResponse:
    """What every staff page polls. It names nobody, so it is not audited."""
    return render(request, "alerts/_alarm.html", {"alarm": alarm_of(wards_for(request.user))})


@ward_staff
@require_POST
def acknowledge(request: SignedInRequest, pk: int) -> HttpResponse:
    return _act(request, pk, actions.acknowledge, NoteForm(request.POST))


@ward_staff
@require_POST
def snooze(request: SignedInRequest, pk: int) -> HttpResponse:
    return _act(request, pk, actions.snooze, SnoozeForm(request.POST), quietens=True)


@ward_staff
@require_POST
def resolve(request: SignedInRequest, pk: int) -> HttpResponse:
    return _act(request, pk, actions.resolve, NoteForm(request.POST), quietens=True)


def _objection(request: SignedInRequest, alert: Alert, form: NoteForm, quietens: bool) -> str:
    if not form.is_valid():
        return " ".join(f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items())
    if alert.state == Alert.State.RESOLVED:
        return ""
    if quietens and alert.needs_reason and not form.cleaned_data["note"]:
        return "Give a reason in the note to resolve or snooze an urgent alert."
    if quietens and request.POST.get("version", str(alert.version)) != str(alert.version):
        if note := form.cleaned_data["note"]:
            actions.add_note(alert, request.user, note)
        return "The alert changed after the page was drawn, so look at it again. Any note is in its history."
    return ""


def _act(
    request: SignedInRequest, pk: int, action: Callable[..., bool], form: NoteForm, *, quietens: bool = False
) -> HttpResponse:
    alert = actions.alert_or_404(request.user, pk)
    from_htmx = request.headers.get("HX-Request") == "true"
    if problem := _objection(request, alert, form, quietens):
        if from_htmx:
            return HttpResponse(problem, status=400, content_type="text/plain")
        messages.error(request, f"Nothing was changed. {problem}")
    elif not action(alert, request.user, **form.cleaned_data) and not from_htmx:
        messages.info(request, f"That alert was already {alert.state}. Any note of yours is in its history.")
    if from_htmx:
        return HttpResponse(status=204, headers={"HX-Trigger": "alerts-changed"})
    onward = request.POST.get("next") or request.GET.get("next", "")
    is_safe = onward.startswith("/") and url_has_allowed_host_and_scheme(onward, allowed_hosts=None)
    return redirect(onward if is_safe else alert)

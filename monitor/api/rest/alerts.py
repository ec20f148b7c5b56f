from collections.abc import Callable
from datetime import datetime
from typing import Any

from django import forms
from django.db.models import QuerySet
from ninja import Field, Query, Router, Schema
from ninja.pagination import paginate

from monitor.alerts import answers
from monitor.alerts.forms import NoteForm, SnoozeForm
from monitor.alerts.models import Alert
from monitor.alerts.rules.catalogue import Kind, Severity
from monitor.api.rest.errors import cleaned
from monitor.api.rest.inputs import Body, Pages, Span, Whole, matching, require_staff
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for

router = Router(tags=["Alerts"])


class AlertFilter(Span):
    state: Alert.State | None = None
    kind: Kind | None = None

    def apply(self, alerts: QuerySet[Alert]) -> QuerySet[Alert]:
        alerts = self.narrow(matching(alerts, state=self.state, kind=self.kind), "raised_at")
        return alerts.select_related("acknowledged_by", "resolved_by").order_by("-raised_at", "-pk")


class NoteIn(Body):
    note: str = ""
    version: Whole | None = Field(
        None, description="The one that you saw. If the alert has changed, it is 409."
    )


class SnoozeIn(NoteIn):
    minutes: Whole = Field(examples=[60])


class AlertOut(Schema):
    id: int
    patient_id: int
    kind: Kind
    state: Alert.State
    version: int = Field(description="Rises each time that it asks for attention again.")
    severity: str = Field(description=", ".join(severity.name.lower() for severity in Severity))
    summary: str = Field(description="The evidence in words.")
    peak: int | None = Field(description="The worst rate or score of the episode.")
    retrospective: bool = Field(description="Already old when it was found.")
    started_at: datetime
    ended_at: datetime | None
    raised_at: datetime
    escalated_at: datetime | None = Field(description="When it first escalated.")
    escalations: int
    snoozed_until: datetime | None
    acknowledged_at: datetime | None
    acknowledged_by: str | None = Field(None, validation_alias="acknowledged_by.username")
    resolved_at: datetime | None
    resolved_by: str | None = Field(None, validation_alias="resolved_by.username")
    note: str

    @staticmethod
    def resolve_severity(alert: Alert) -> str:
        return Severity(alert.severity).name.lower()


@router.get("/alerts", response=list[AlertOut])
@paginate(Pages)
def list_alerts(request: SignedInRequest, filters: Query[AlertFilter]) -> QuerySet[Alert]:
    """Those of all your patients, newest first. `since` and `until` apply to `raised_at`."""
    audit.record_view(request, "listed alerts by API")
    return filters.apply(Alert.objects.filter(patient__in=patients_for(request.user)))


@router.get("/patients/{int:patient_id}/alerts", response=list[AlertOut])
@paginate(Pages)
def list_patient_alerts(
    request: SignedInRequest, patient_id: int, filters: Query[AlertFilter]
) -> QuerySet[Alert]:
    patient = patient_or_404(request.user, patient_id)
    audit.record_view(request, "viewed alerts by API", patient)
    return filters.apply(Alert.objects.filter(patient=patient))


@router.get("/alerts/{int:alert_id}", response=AlertOut)
def get_alert(request: SignedInRequest, alert_id: int) -> Alert:
    """An alert that proved to be part of another episode answers as that one, with its `id`."""
    alert = answers.alert_or_404(request.user, alert_id)
    audit.record_view(request, "viewed alerts by API", alert.patient)
    return alert


@router.post("/alerts/{int:alert_id}/acknowledge", response=AlertOut)
def acknowledge_alert(request: SignedInRequest, alert_id: int, body: NoteIn | None = None) -> Alert:
    """Stop its escalation. This does not resolve it. Repeating it does no harm."""
    return _act(request, alert_id, answers.acknowledge, NoteForm(dict(body or {})))


@router.post("/alerts/{int:alert_id}/snooze", response=AlertOut)
def snooze_alert(request: SignedInRequest, alert_id: int, body: SnoozeIn) -> Alert:
    """Mute this direction for this patient. The other directions stay armed."""
    return _act(request, alert_id, answers.snooze, SnoozeForm(dict(body)))


@router.post("/alerts/{int:alert_id}/resolve", response=AlertOut)
def resolve_alert(request: SignedInRequest, alert_id: int, body: NoteIn | None = None) -> Alert:
    return _act(request, alert_id, answers.resolve, NoteForm(dict(body or {})))


def _act(request: SignedInRequest, alert_id: int, action: Callable[..., Any], form: forms.Form) -> Alert:
    alert = answers.alert_or_404(request.user, alert_id)
    require_staff(request.user)
    action(alert, request.user, **cleaned(form))
    return alert

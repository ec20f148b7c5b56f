"""Who is told of an alert. Each notification is stored with the change that caused it.

An urgent one is sent as soon as that is committed, and the others at the next tick.
"""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q

from monitor.alerts import dispatch
from monitor.alerts.models import Alert, Channel, Delivery
from monitor.alerts.rules.kinds import Severity

# One old export can hold dozens of episodes, and one message is enough to have them reviewed.
RETROSPECTIVE_QUIET = timedelta(minutes=15)


def notify(alert: Alert, occasion: str, now: datetime) -> None:
    channels = Channel.objects.filter(
        Q(ward=None) | Q(ward=alert.ward_id), enabled=True, min_severity__lte=alert.severity
    )
    # Those whom an alert has been escalated to also hear that it has got worse.
    channels = channels.filter(Q(escalations_only=False) | Q(tier__lte=alert.escalations))
    if alert.retrospective:
        occasion = Delivery.Occasion.RETROSPECTIVE
        told = Delivery.objects.filter(
            alert__patient=alert.patient_id, occasion=occasion, created_at__gt=now - RETROSPECTIVE_QUIET
        )
        channels = channels.exclude(pk__in=told.values("channel"))
    queued = Delivery.objects.bulk_create(
        Delivery(channel=channel, alert=alert, occasion=occasion, created_at=now, due_at=now)
        for channel in channels
    )
    if queued and alert.severity >= Severity.URGENT and not alert.retrospective:
        transaction.on_commit(lambda: dispatch.hand_out(one.channel_id for one in queued), robust=True)

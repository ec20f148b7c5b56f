"""The one outbox, for alerts and for reminders to check in.

A message is stored with the change that caused it, and is due until it has been sent or given up.
"""

import logging
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.dispatch import Signal, receiver
from django.urls import reverse

from monitor.alerts.models import Alert
from monitor.alerts.rules.catalogue import Severity
from monitor.alerts.signals import asks
from monitor.notifications.models import Channel, Delivery
from monitor.notifications.sending import NotSent, send

logger = logging.getLogger(__name__)

# The wait after each attempt. Even the first outlasts a send that times out.
RETRY_MINUTES = (2, 2, 5, 10, 15, 30, 60, 120)
# One old export can hold dozens of episodes, and one message is enough to have them reviewed.
RETROSPECTIVE_QUIET = timedelta(minutes=15)

cannot_wait = Signal()
"""Sent with `channel_ids` once an urgent message is committed. Other messages wait for the next tick."""


@receiver(asks)
def announce(alert: Alert, action: str, now: datetime, **_: Any) -> None:
    """Tell the ward that has the patient. Those whom an alert was escalated to also hear that it is worse."""
    channels = Channel.objects.filter(
        Q(ward=None) | Q(ward=alert.patient.ward_id),
        Q(escalations_only=False) | Q(tier__lte=alert.escalations),
        enabled=True,
        min_severity__lte=alert.severity,
    )
    occasion = Delivery.Occasion.RETROSPECTIVE if alert.retrospective else Delivery.Occasion(action)
    if alert.retrospective:
        told = Delivery.objects.filter(
            alert__patient=alert.patient_id, occasion=occasion, created_at__gt=now - RETROSPECTIVE_QUIET
        )
        channels = channels.exclude(pk__in=told.values("channel"))
    queued = Delivery.objects.bulk_create(
        Delivery(channel=channel, alert=alert, occasion=occasion, created_at=now, due_at=now)
        for channel in channels
    )
    if queued and alert.severity >= Severity.URGENT and not alert.retrospective:
        ids = [one.channel_id for one in queued]
        transaction.on_commit(lambda: cannot_wait.send(Delivery, channel_ids=ids), robust=True)


def due(now: datetime) -> QuerySet[Delivery]:
    """One that is dated ahead was stored or tried before the clock was set back."""
    is_due = Q(due_at__lte=now) | Q(dated_at__gt=now + timedelta(minutes=1))
    return Delivery.objects.filter(is_due, status=Delivery.Status.PENDING)


def claim_next(channel_id: int | None, now: datetime) -> Delivery | None:
    """The channel's most pressing message, or with None a reminder. Needless ones are cancelled."""
    waiting = (
        due(now).filter(channel=channel_id).select_related("channel", "alert__patient__ward", "patient__user")
    )
    while delivery := waiting.order_by("-alert__severity", "pk").first():
        row = Delivery.objects.filter(pk=delivery.pk, status=Delivery.Status.PENDING)
        if not _is_needed(delivery):
            row.update(status=Delivery.Status.CANCELLED)
        elif delivery.attempts >= len(RETRY_MINUTES):
            row.update(status=Delivery.Status.FAILED)
        # The next attempt is booked first: one worker wins, and if it dies the retry stands.
        elif row.filter(attempts=delivery.attempts).update(
            attempts=F("attempts") + 1,
            dated_at=now,
            due_at=now + timedelta(minutes=RETRY_MINUTES[delivery.attempts]),
        ):
            return delivery
    return None


def transmit(delivery: Delivery) -> NotSent | None:
    """The slow part, which needs no database."""
    try:
        if delivery.channel and delivery.alert:
            send(delivery.channel, *_about(delivery.alert, delivery.get_occasion_display()), delivery.reached)
        elif delivery.patient:
            remind(delivery.patient.schedule)
    except NotSent as error:
        logger.warning("Message %s was not sent: %s", delivery.pk, error)
        return error
    return None


def record(delivery: Delivery, failure: NotSent | None) -> None:
    row = Delivery.objects.filter(pk=delivery.pk, status=Delivery.Status.PENDING)
    if failure is None:
        row.update(error="", status=Delivery.Status.SENT)
    else:
        is_last = delivery.attempts + 1 >= len(RETRY_MINUTES)
        status = Delivery.Status.FAILED if is_last else Delivery.Status.PENDING
        row.update(error=str(failure), status=status, reached=failure.reached)
    if delivery.channel:
        note_outcome(delivery.channel, failure)
    elif delivery.patient:
        delivery.patient.schedule.note_reminder(str(failure or ""))


def note_outcome(channel: Channel, failure: NotSent | None) -> None:
    """A channel that reaches some of its addresses still reaches somebody."""
    error = str(failure) if failure and not failure.reached else ""
    Channel.objects.filter(pk=channel.pk).exclude(last_error=error).update(last_error=error)


def remind(schedule: Any) -> None:
    """Send one reminder to check in, which names nobody. Raises `NotSent`."""
    if not schedule.address:
        raise NotSent("There is no address to send it to.")
    link = settings.SITE_URL + reverse("care:check_in")
    body = (
        f"It is time for your check-in. It takes about a minute:\n\n{link}\n\n"
        "If you feel unwell, do not wait: ring your ward, or your emergency number.\n"
    )
    send(Channel(kind=schedule.remind_by, target=schedule.address), "Time for your check-in", body)


def _is_needed(delivery: Delivery) -> bool:
    if delivery.channel and delivery.alert:
        is_their_ward = delivery.channel.ward_id in (None, delivery.alert.patient.ward_id)
        return delivery.channel.enabled and is_their_ward and delivery.alert.is_open
    schedule = getattr(delivery.patient, "schedule", None)
    return bool(schedule and schedule.remind_by and schedule.due_at <= delivery.created_at)


def _about(alert: Alert, occasion: str) -> tuple[str, str]:
    """A subject and a body that name no patient, bed, kind of alert or value."""
    where = f" on {alert.patient.ward.name}" if alert.patient.ward else ""
    # Chat services read markup in a plain message.
    where = " ".join(where.translate(str.maketrans("<>[]@", "()() ")).split())
    headline = f"{occasion} {where}".strip()
    link = settings.SITE_URL + alert.get_absolute_url()
    return (
        f"Breathboard: {headline}",
        f"{headline}. Severity: {alert.get_severity_display().lower()}.\n\n{link}\n",
    )

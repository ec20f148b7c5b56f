"""Sends stored notifications, and tries again after a failure or a crash."""

import logging
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import F, QuerySet

from monitor.alerts.models import Alert, Channel, Delivery
from monitor.alerts.sending import NotSent, send

logger = logging.getLogger(__name__)

# The wait after each attempt. Even the first outlasts a send that times out.
RETRY_MINUTES = (2, 2, 5, 10, 15, 30, 60, 120)


def due(now: datetime) -> QuerySet[Delivery]:
    return Delivery.objects.filter(status=Delivery.Status.PENDING, due_at__lte=now)


def claim_next(channel_id: int, now: datetime) -> Delivery | None:
    """The channel's most pressing notification. Those that are no longer needed are cancelled on the way."""
    waiting = due(now).filter(channel=channel_id).select_related("channel", "alert__ward")
    while delivery := waiting.order_by("-alert__severity", "pk").first():
        row = Delivery.objects.filter(pk=delivery.pk, status=Delivery.Status.PENDING)
        if not delivery.channel.enabled or delivery.alert.state != Alert.State.OPEN:
            row.update(status=Delivery.Status.CANCELLED)
        elif delivery.attempts >= len(RETRY_MINUTES):
            row.update(status=Delivery.Status.FAILED)
        elif _claim(delivery, now):
            return delivery
    return None


def transmit(delivery: Delivery) -> NotSent | None:
    """The slow part, which needs no database."""
    try:
        send(delivery.channel, *message(delivery), delivery.reached)
    except NotSent as error:
        logger.warning(
            "Notification %s to channel %s was not sent: %s", delivery.pk, delivery.channel_id, error
        )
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
    note_outcome(delivery.channel, failure)


def note_outcome(channel: Channel, failure: NotSent | None) -> None:
    """A channel that reaches some of its addresses still reaches somebody."""
    error = str(failure) if failure and not failure.reached else ""
    Channel.objects.filter(pk=channel.pk).exclude(last_error=error).update(last_error=error)


def _claim(delivery: Delivery, now: datetime) -> bool:
    """Book the next attempt before making this one: one worker wins, and if it dies the retry stands."""
    retry_at = now + timedelta(minutes=RETRY_MINUTES[delivery.attempts])
    unclaimed = due(now).filter(pk=delivery.pk, attempts=delivery.attempts)
    return bool(unclaimed.update(attempts=F("attempts") + 1, due_at=retry_at))


def message(delivery: Delivery) -> tuple[str, str]:
    """A subject and a body that name no patient, bed, kind of alert or value."""
    alert = delivery.alert
    where = f" on {alert.ward.name}" if alert.ward else ""
    # Chat services read markup in a plain message.
    where = " ".join(where.translate(str.maketrans("<>[]@", "()() ")).split())
    headline = f"{delivery.get_occasion_display()} {where}".strip()
    link = settings.SITE_URL + alert.get_absolute_url()
    return (
        f"Breathboard: {headline}",
        f"{headline}. Severity: {alert.get_severity_display().lower()}.\n\n{link}\n",
    )

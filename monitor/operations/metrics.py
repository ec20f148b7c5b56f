"""Prometheus metrics. They are read from the database at each scrape, so every web process gives the same."""

import shutil
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any

from django.conf import settings
from django.db.models import Count, Min, QuerySet
from django.utils import timezone
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from monitor.alerts.models import Alert, Review
from monitor.live.models import Device
from monitor.live.status import LIVE_FOR, streaming
from monitor.notifications.models import Delivery
from monitor.operations import health
from monitor.patients.models import Patient
from monitor.uploads.models import WatchSession
from monitor.work.models import Job


def _gauge(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"breathboard_{name}", meaning, value=value)


def _labelled(name: str, meaning: str, label: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"breathboard_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


def _counted(
    name: str, meaning: str, rows: QuerySet[Any], field: str, keys: Iterable[str]
) -> GaugeMetricFamily:
    counts = dict(rows.order_by().values_list(field).annotate(Count("pk")))
    return _labelled(name, meaning, field, {key: counts.get(key, 0) for key in keys})


def _oldest_s(rows: QuerySet[Any], field: str) -> float:
    oldest: datetime | None = rows.aggregate(oldest=Min(field))["oldest"]
    return (timezone.now() - oldest).total_seconds() if oldest else 0


class SiteCollector(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        parts = health.readiness()
        yield _labelled("up", "1 if this part is working", "part", parts)
        yield _gauge(
            "disk_free_bytes", "Space left in the data folder", shutil.disk_usage(settings.DATA_DIR).free
        )
        if parts["database"]:
            yield _gauge("patients", "Patients on a ward", Patient.objects.exclude(ward=None).count())
            yield from self._uploads()
            yield from self._streams()
            yield from self._alerts()

    def _uploads(self) -> Iterator[GaugeMetricFamily]:
        sessions, status = WatchSession.objects.uploads(), WatchSession.Status
        unfinished = sessions.filter(status__in=[status.QUEUED, status.PROCESSING])
        yield _counted("uploads", "Uploads stored", sessions, "status", status.values)
        yield _gauge(
            "oldest_upload_seconds",
            "Age of the oldest unfinished upload",
            _oldest_s(unfinished, "created_at"),
        )
        yield _gauge("jobs_waiting", "Jobs waiting for a worker", Job.objects.filter(held_until=None).count())

    def _streams(self) -> Iterator[GaugeMetricFamily]:
        now = timezone.now()
        sending = streaming().filter(sampled_until__gte=now - LIVE_FOR)
        yield _gauge("streams", "Devices that are sending a pulse signal", sending.count())
        for name, field in (("unread", "read_at"), ("unpacked", "pack_at")):
            waited_s = _oldest_s(Device.objects.filter(**{f"{field}__lte": now}), field)
            yield _gauge(f"oldest_{name}_stream_seconds", "How long it has waited for a worker", waited_s)

    def _alerts(self) -> Iterator[GaugeMetricFamily]:
        waiting = Alert.objects.filter(state=Alert.State.OPEN)
        yield _counted(
            "open_alerts", "Unacknowledged alerts", waiting, "kind", (kind.value for kind in Alert.Kind)
        )
        yield _gauge(
            "oldest_alert_seconds", "Age of the oldest unacknowledged alert", _oldest_s(waiting, "opened_at")
        )
        overdue = Review.objects.filter(due_at__lte=timezone.now())
        yield _gauge(
            "oldest_review_seconds",
            "How long a patient has waited for the timer",
            _oldest_s(overdue, "due_at"),
        )
        yield _gauge(
            "failed_reviews", "Patients whose last review failed", Review.objects.filter(failed=True).count()
        )
        yield _counted(
            "notifications", "Notifications", Delivery.objects.all(), "status", Delivery.Status.values
        )

import time
from datetime import UTC, datetime
from typing import Any

from django.core.management.base import BaseCommand
from django.db import close_old_connections
from django.utils import timezone

from monitor.demo.streams import SENT_EVERY, Bands


class Command(BaseCommand):
    help = "Stream simulated signals for the demo's patients until stopped. Real patients are left alone."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        bands, step = Bands(timezone.now()), SENT_EVERY.total_seconds()
        while True:
            close_old_connections()
            bands.send(datetime.fromtimestamp(time.time() // step * step, UTC))
            time.sleep(step - time.time() % step)

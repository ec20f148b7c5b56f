"""Does the next piece of work on any stream. New minutes go before the packing of old ones."""

import logging
from datetime import timedelta

from django.utils import timezone

from monitor.live.models import Device
from monitor.live.streams import packing, reading
from monitor.uploads.jobs import ClaimLost

logger = logging.getLogger(__name__)

PAUSE_AFTER_ERROR = timedelta(seconds=15)
_STEPS = (("read_at", reading.claim, reading.read), ("pack_at", packing.claim, packing.pack))


def run_next() -> bool:
    """False if there is nothing to do."""
    for field, claim, step in _STEPS:
        now = timezone.now()
        if device := claim(now):
            try:
                step(device, now)
            except ClaimLost:
                logger.info("Dropped the work on %s: its claim had ended.", device)
            except Exception:
                logger.exception("The work on %s failed, and will be tried again.", device)
                _pause(device, field)
            return True
    return False


def drain() -> None:
    """Work in this process until nothing is due."""
    while run_next():
        pass


def _pause(device: Device, field: str) -> None:
    """Nothing is ever given up, and a new minute ends the pause."""
    later = timezone.now() + PAUSE_AFTER_ERROR
    Device.objects.filter(pk=device.pk, held_until=device.held_until).update(
        held_until=None, **{field: later}
    )

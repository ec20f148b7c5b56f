"""Settings for a worker that misbehaves on cue, so that a test can strike at an exact moment.

While a file named `hold-<moment>` is in the data folder, a task that reaches that moment renames it to
`held-<moment>` and waits until that file is gone.
"""

import os
import signal
import time
from contextlib import suppress
from datetime import timedelta

from celery.signals import worker_init

from monitor.settings import *  # noqa: F403
from monitor.settings import CELERY_BEAT_SCHEDULE, DATA_DIR

# The tests need not wait as long as a site does to notice a death.
CELERY_BEAT_SCHEDULE["tick"]["schedule"] = 1.0
CELERY_WORKER_LOST_WAIT = 0.5

# A recording of this length kills the process that estimates it.
DEADLY_MINUTES = 13


def pause_at(moment):
    with suppress(FileNotFoundError):
        held = (DATA_DIR / f"hold-{moment}").rename(DATA_DIR / f"held-{moment}")
        while held.exists():
            time.sleep(0.05)


def announced(**_):
    pause_at("finish")


@worker_init.connect
def install(**_):
    import django

    django.setup()
    from monitor.live.streams import reading
    from monitor.uploads import steps
    from monitor.uploads.signals import readings_changed
    from monitor.work import runner

    runner.OUTAGE_PAUSE = timedelta(seconds=1)
    estimate_chunk = steps.estimate_chunk

    def unreliable(chunk, method):
        if chunk.minutes == DEADLY_MINUTES:
            os.kill(os.getpid(), signal.SIGKILL)
        pause_at("estimate")
        return estimate_chunk(chunk, method)

    steps.estimate_chunk = reading.estimate_chunk = unreliable
    readings_changed.connect(announced)

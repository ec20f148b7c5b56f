"""How work arrives: the schedule, the queues and uploaded files."""

# A message that waited long is dropped, because a newer one follows.
CELERY_BEAT_SCHEDULE = {
    "sweep-uploads": {"task": "monitor.uploads.tasks.sweep", "schedule": 5.0, "options": {"expires": 300}},
    "sweep-streams": {"task": "monitor.live.tasks.sweep", "schedule": 5.0, "options": {"expires": 300}},
    "tick-alerts": {"task": "monitor.alerts.tasks.tick", "schedule": 5.0, "options": {"expires": 300}},
    "tick-outbox": {"task": "monitor.notifications.tasks.tick", "schedule": 5.0, "options": {"expires": 300}},
    "tick-check-ins": {"task": "monitor.care.tasks.tick", "schedule": 30.0, "options": {"expires": 300}},
    "forget-expired-sign-ins": {"task": "monitor.accounts.tasks.forget_expired", "schedule": 3600.0},
}

# Workers take from each queue in turn, so a backlog of recordings never delays timers and notifications.
CELERY_TASK_QUEUES: dict[str, dict[str, str]] = {
    name: {"exchange": name, "routing_key": name} for name in ("celery", "recordings", "streams")
}
CELERY_TASK_ROUTES = {
    "monitor.uploads.tasks.work": {"queue": "recordings"},
    "monitor.alerts.tasks.replay": {"queue": "recordings"},
    "monitor.live.tasks.work": {"queue": "streams"},
}

# Only the two upload routes take files, and they bring their own handler. Elsewhere nothing reaches the disk.
FILE_UPLOAD_HANDLERS = ["django.core.files.uploadhandler.MemoryFileUploadHandler"]
# Each is held open while it arrives, and 1,024 open files is a common limit.
DATA_UPLOAD_MAX_NUMBER_FILES = 800

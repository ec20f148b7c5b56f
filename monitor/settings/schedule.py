"""How work arrives: the schedule, the queues and uploaded files."""

# A message that waited long is dropped, because a newer one follows.
CELERY_BEAT_SCHEDULE = {
    "tick": {"task": "monitor.operations.tasks.tick", "schedule": 5.0, "options": {"expires": 300}},
    "forget-expired-sign-ins": {"task": "monitor.accounts.tasks.forget_expired", "schedule": 3600.0},
}

# Workers take from each in turn, so no backlog of work delays the timers.
CELERY_TASK_QUEUES = {name: {"exchange": name, "routing_key": name} for name in ("celery", "work")}
CELERY_TASK_ROUTES = {"monitor.work.tasks.work": {"queue": "work"}}

# Only the two upload routes take files, and they bring their own handler. Elsewhere nothing reaches the disk.
FILE_UPLOAD_HANDLERS = ["django.core.files.uploadhandler.MemoryFileUploadHandler"]
# Each is held open while it arrives, and 1,024 open files is a common limit.
DATA_UPLOAD_MAX_NUMBER_FILES = 800

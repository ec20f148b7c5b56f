"""Can each part that the site depends on do its job just now?"""

from django.db import Error, connection
from django.utils import timezone
from kombu.exceptions import OperationalError

from monitor.celery import app
from monitor.work.heartbeat import worker_alive


def database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return False
    return True


def broker_answers() -> bool:
    with app.connection_for_write() as broker:
        try:
            broker.ensure_connection(max_retries=0)
        except (OperationalError, *broker.connection_errors, *broker.channel_errors):
            return False
    return True


def readiness() -> dict[str, bool]:
    database = database_answers()
    return {
        "database": database,
        "broker": broker_answers(),
        "workers": database and worker_alive(timezone.now()),
    }

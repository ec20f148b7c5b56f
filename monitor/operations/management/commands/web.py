import fcntl
import gc
import resource
import sys
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, call_command
from django.core.signals import request_finished
from django.db import connections
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication

from monitor.operations.lanes import in_lanes
from monitor.settings import site

OPEN_FILES = 8192
# After each query a page waits out the turn of every busy upload thread. Python's own turn is 5 ms.
THREAD_TURN_S = 0.001


class Gunicorn(BaseApplication):
    def load_config(self) -> None:
        options = {
            "bind": f"{site.bracketed(site.HOST)}:{site.PORT}",
            "workers": settings.WEB_PROCESSES,
            "worker_class": "gthread",
            # Most of these only ever queue: see lanes.py.
            "threads": 128,
            "preload_app": True,
            # Longer than a proxy keeps an idle connection, so that it never reuses one that is closing.
            "keepalive": 130,
            "graceful_timeout": 5,
            "logconfig_dict": settings.LOGGING,
            # Django's settings decide whether a proxy's headers are believed.
            "secure_scheme_headers": {},
            "control_socket_disable": True,
        }
        for name, value in options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        from monitor.wsgi import application

        # Import every view before forking, and share no connection with the forks.
        get_resolver().check()
        connections.close_all()
        request_finished.connect(_close_connections)
        # Otherwise every full collection walks all that was imported, in the middle of some request.
        gc.freeze()
        sys.setswitchinterval(THREAD_TURN_S)
        return in_lanes(application)


def _close_connections(**signal: Any) -> None:
    """A download is streamed from outside its lane, by one of too many threads to let each keep one."""
    connections.close_all()


class Command(BaseCommand):
    help = "Run the web server alone."

    def handle(self, *args: Any, **options: Any) -> None:
        with (settings.DATA_DIR / "static.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # Web servers that share a data folder may start together.
            call_command("collectstatic", interactive=False, verbosity=0, ignore_patterns=["*.map"])
        _allow_many_open_files()
        Gunicorn().run()


def _allow_many_open_files() -> None:
    """Every connection and every file of an arriving upload is one, and the usual limit is 1,024."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(OPEN_FILES, hard)
    if 0 <= soft < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))

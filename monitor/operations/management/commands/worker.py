import os
import sys
import warnings
from argparse import ArgumentParser
from typing import Any

from celery.exceptions import SecurityWarning
from celery.signals import task_prerun
from django.core.management import BaseCommand
from django.db import close_old_connections

from monitor.celery import app
from monitor.operations import burst


class Command(BaseCommand):
    help = "Run a Celery worker alone. Any number may run, on any machine."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--burst", action="store_true", help="run the timers once, do all the work that is due, and exit"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if options["burst"]:
            burst.run()
            return
        # On a shared machine a nurse's page comes before a recording.
        os.nice(10)
        # Celery's advice on running as root names an option that this command does not have.
        warnings.filterwarnings("ignore", category=SecurityWarning)
        # Celery would connect afresh for every task. Keep and check the connection as for a request instead.
        app.conf["CELERY_DB_REUSE_MAX"] = sys.maxsize
        task_prerun.connect(lambda **_: close_old_connections(), weak=False)
        app.start(["--quiet", "worker", "--without-gossip", "--without-mingle", "--without-heartbeat"])

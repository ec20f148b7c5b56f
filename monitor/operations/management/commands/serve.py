import argparse
import socket
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import Error, connections
from django.utils import timezone

from monitor.accounts.invitations import first_admin_link
from monitor.operations import preflight
from monitor.operations.backup.databases import holds_people
from monitor.operations.supervisor import Child, Supervisor
from monitor.patients.models import Patient, Role, User
from monitor.settings import site
from monitor.work.heartbeat import worker_alive

LONGEST_WAIT_FOR_WORKER_S = 30


class Command(BaseCommand):
    help = "Migrate, then run the web server, a worker and the scheduler until Ctrl-C."
    requires_system_checks = ()

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument(
            "--demo",
            action=argparse.BooleanOptionalAction,
            default=False,
            help="on an empty database, add a ward of simulated patients; keep them streaming",
        )

    def handle(self, *args: Any, demo: bool, **options: Any) -> None:
        with preflight.sole_use_of_data(), Supervisor() as supervisor:
            preflight.require_port(site.HOST, site.PORT)
            preflight.require_database()
            preflight.require_broker()
            call_command("migrate", interactive=False, verbosity=0)
            if demo and not holds_people():
                self.add_demo(supervisor)
            else:
                self.explain_sign_in()
            streams = demo and Patient.objects.filter(simulated=True).exists()
            connections.close_all()

            web = supervisor.start("web")
            supervisor.start("worker")
            supervisor.start("scheduler")
            if streams:
                supervisor.start("stream_demo")
            if self.wait_for_web(supervisor, web):
                self.wait_for_worker(supervisor)
                self.say(f"Breathboard is running at {settings.SITE_URL} (Ctrl-C stops it).")
            supervisor.watch()

    def say(self, line: str) -> None:
        self.stdout.write(line)
        self.stdout.flush()

    def relay(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.say(line)

    def add_demo(self, supervisor: Supervisor) -> None:
        """Returns once the demo's people exist, which its first line shows. Their recordings follow."""
        demo = supervisor.start("demo", service=False)
        first_line = demo.output.readline()
        if not first_line:
            raise CommandError("The demo ward could not be added; the cause is above.")
        self.say(first_line)
        threading.Thread(target=self.relay, args=[demo.output], daemon=True).start()

    def explain_sign_in(self) -> None:
        if not User.objects.filter(role=Role.ADMIN, is_active=True).exists():
            self.say(
                f"Create the first admin with this one-time link: {settings.SITE_URL}{first_admin_link()}"
            )
        elif Patient.objects.filter(simulated=True).exists():
            self.say("The demo's passwords have not changed. `changepassword USERNAME` sets a new one.")

    def wait_for_web(self, supervisor: Supervisor, web: Child) -> bool:
        while supervisor.pause():
            if not web.running:
                raise CommandError("The web server did not start; the cause is above.")
            try:
                socket.create_connection((site.HOST, site.PORT), timeout=1).close()
            except OSError:
                continue
            return True
        return False

    def wait_for_worker(self, supervisor: Supervisor) -> None:
        """Somebody who signed in sooner would be met by the alarm for a stopped worker."""
        deadline = time.monotonic() + LONGEST_WAIT_FOR_WORKER_S
        with suppress(Error):
            while not worker_alive(timezone.now()) and time.monotonic() < deadline and supervisor.pause():
                pass
        connections.close_all()

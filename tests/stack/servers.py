"""Throwaway PostgreSQL and Redis servers on free loopback ports.

`python -m tests.stack.servers COMMAND...` runs a command with a pair in TEST_DATABASE_URL and TEST_REDIS_URL.
"""

import itertools
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg

from tests import needs


def free_port():
    """Below the ports that the system hands out, so that no outgoing connection takes it meanwhile."""
    while True:
        port = 10_000 + secrets.randbelow(22_000)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def wait_for(condition, what, timeout=300):
    """The first true value that `condition` returns."""
    began = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - began
        assert waited < timeout, f"gave up after {timeout} s waiting for {what}"
        # Asking often would take the processor from what is being waited for.
        time.sleep(min(0.05 + waited / 10, 0.5))
    return value


def postgres_program(name):
    # Debian keeps the server's programs off the PATH.
    return needs.program(
        name, *map(str, sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), reverse=True))
    )


class Server:
    stop_signal = signal.SIGTERM
    user = None

    def __init__(self, folder):
        self.folder = folder
        self.port = free_port()
        self.process = None

    @classmethod
    @contextmanager
    def running(cls):
        with tempfile.TemporaryDirectory(prefix="breathboard-server-") as folder:
            server = cls(Path(folder))
            try:
                server.start()
                yield server
            finally:
                server.stop()

    def start(self, *options):
        """Does nothing if the server is up."""
        if self.process is None:
            log = self.folder / "log"
            with log.open("ab") as output:
                self.process = subprocess.Popen(
                    [*self.command(), *options], cwd=self.folder, user=self.user, stdout=output, stderr=output
                )
            wait_for(lambda: self.process.poll() is not None or self.answers(), type(self).__name__)
            assert self.process.poll() is None, log.read_text()

    def stop(self):
        if self.process:
            self.process.send_signal(self.stop_signal)
            self.process.wait()
            self.process = None

    def restart(self):
        self.stop()
        self.start()


class Postgres(Server):
    stop_signal = signal.SIGINT  # The fast shutdown, which cuts clients off.
    user = "postgres" if os.geteuid() == 0 else None  # It will not run as root.

    def __init__(self, folder):
        super().__init__(folder)
        self.numbers = itertools.count()
        initdb = [postgres_program("initdb"), "--auth=trust", "--username=breathboard", "--no-sync"]
        if self.user:
            shutil.chown(folder, self.user)
        initdb += ["--encoding=UTF8", "--no-locale", "cluster"]
        subprocess.run(initdb, cwd=folder, user=self.user, check=True, capture_output=True)
        with (folder / "cluster/postgresql.conf").open("a") as configuration:
            configuration.write("fsync = off\n")
        with (folder / "cluster/pg_hba.conf").open("a") as access:
            access.write("host all all samenet trust\n")

    def command(self):
        where = ["-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        return [postgres_program("postgres"), "-D", "cluster", *where]

    def url(self, database="postgres"):
        return f"postgresql://breathboard@127.0.0.1:{self.port}/{database}"

    def answers(self):
        try:
            psycopg.connect(self.url()).close()
        except psycopg.OperationalError:
            return False
        return True

    def new_database(self, template="template0"):
        name = f"site_{next(self.numbers)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return name


class Redis(Server):
    """Saves nothing, so a restart empties it."""

    def command(self):
        return [needs.program("redis-server"), "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]

    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def answers(self):
        return listening(self.port)


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


if __name__ == "__main__":
    with Postgres.running() as database, Redis.running() as broker:
        urls = {"TEST_DATABASE_URL": database.url(), "TEST_REDIS_URL": broker.url()}
        sys.exit(subprocess.run(sys.argv[1:], env=os.environ | urls).returncode)

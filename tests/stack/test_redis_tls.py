"""`rediss://` against a real Redis with a certificate of its own making."""

import subprocess

import pytest
from kombu import Connection
from kombu.exceptions import OperationalError

from monitor.settings import services
from tests import needs
from tests.stack.servers import Redis


class SecureRedis(Redis):
    def command(self):
        request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out certificate"
        names = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
        subprocess.run([needs.program("openssl"), *request.split(), *names], cwd=self.folder, check=True)
        tls = f"--tls-port {self.port} --tls-cert-file certificate --tls-key-file key --tls-auth-clients no"
        return [*super().command(), "--port", "0", *tls.split()]


def test_the_certificate_and_its_name_are_checked_unless_the_url_says_not_to(monkeypatch):
    def connect(url):
        monkeypatch.setenv("REDIS_URL", url)
        url, options = services.broker()
        with Connection(url, transport_options=options) as connection:
            connection.ensure_connection(max_retries=0)

    with SecureRedis.running() as redis:
        trusted = f"ssl_ca_certs={redis.folder}/certificate"
        connect(f"rediss://localhost:{redis.port}/0?{trusted}")
        connect(f"rediss://localhost:{redis.port}/0?ssl_cert_reqs=none")
        for url in (f"rediss://localhost:{redis.port}/0", f"rediss://127.0.0.1:{redis.port}/0?{trusted}"):
            with pytest.raises(OperationalError, match="CERTIFICATE_VERIFY_FAILED"):
                connect(url)

"""A site whose certificate is from a private authority, as Compose's is by default."""

import ssl
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from monitor.gateway import cli


def write_certificate(path, address="127.0.0.1", hours_old=1):
    """It is its own authority, and lasts for twelve hours like Caddy's. The key is in the same file."""
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={path.stem}")
    start = datetime.now(UTC) - timedelta(hours=hours_old)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, start, start + timedelta(hours=12))
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address(address))]), False)
    secret = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    path.write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(Encoding.PEM) + secret)
    return path


@pytest.fixture
def send_to(tmp_path):
    """Replays one rate to a site with that certificate, and gives the routes that were called."""
    table = tmp_path / "rates.csv"
    table.write_text("time,respiratory_rate\n2024-01-01T03:00:00Z,14\n")

    def run(certificate, *flags):
        calls = []

        class Site(BaseHTTPRequestHandler):
            def do_POST(self):
                self.rfile.read(int(self.headers["Content-Length"]))
                calls.append(self.path.split("/")[-1])
                self.send_response(202)
                self.end_headers()
                self.wfile.write(b'{"stored": true}')

        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificate)
        with HTTPServer(("127.0.0.1", 0), Site) as site:
            site.socket = context.wrap_socket(site.socket, server_side=True)
            threading.Thread(target=site.serve_forever, args=[0.01]).start()
            common = ["--replay", table, "--key", "bbd_key", "--spool", tmp_path / "spool"]
            try:
                cli.main([*map(str, [*common, *flags]), "--url", f"https://127.0.0.1:{site.server_port}"])
            finally:
                site.shutdown()
        return calls

    return run


def test_the_gateway_says_how_to_get_and_give_the_certificate_and_loses_nothing(
    send_to, tmp_path, caplog, monkeypatch
):
    own, other = write_certificate(tmp_path / "root.crt"), write_certificate(tmp_path / "other.crt")
    for flags in ([], ["--certificate", other]):
        caplog.clear()
        with pytest.raises(SystemExit, match="batches wait in"):
            send_to(own, *flags)
        assert "docker compose cp proxy:/data/caddy/pki/authorities/local/root.crt" in caplog.text
        assert "--certificate root.crt" in caplog.text
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(other))
    assert send_to(own, "--certificate", own) == ["polar", "files", "files", "files"]


@pytest.mark.parametrize(
    ("fault", "words"),
    [({"hours_old": -5}, "by this computer's clock"), ({"address": "127.0.0.2"}, "for another address")],
)
def test_a_given_certificate_is_still_checked(send_to, tmp_path, caplog, fault, words):
    certificate = write_certificate(tmp_path / "root.crt", **fault)
    with pytest.raises(SystemExit, match="batches wait in"):
        send_to(certificate, "--certificate", certificate)
    assert words in caplog.text


@pytest.mark.parametrize(
    ("name", "words"), [("rates.csv", "is not a certificate"), ("gone", "cannot be read")]
)
def test_a_file_that_is_no_certificate_is_named(send_to, tmp_path, name, words):
    with pytest.raises(SystemExit, match=f"{name} {words}"):
        send_to(write_certificate(tmp_path / "root.crt"), "--certificate", tmp_path / name)

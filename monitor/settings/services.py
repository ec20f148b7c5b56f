"""The database, broker, file storage and mail server. Each works with nothing installed, or takes a URL."""

import os
from typing import Any
from urllib.parse import SplitResult, parse_qsl, unquote, urlencode, urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from monitor.settings import env
from monitor.settings.site import DATA_DIR


def _url(name: str, *schemes: str) -> SplitResult | None:
    if not env.text(name):
        return None
    try:
        url = urlsplit(env.text(name))
        if url.scheme in schemes and url.port != 0:
            return url
    except ValueError:
        pass
    # The value is not quoted back, because it may hold a password.
    raise ImproperlyConfigured(
        f"{name} must look like {schemes[0]}://user:password@host:port, with symbols percent-encoded."
    )


def database() -> dict[str, Any]:
    if _url("DATABASE_URL", "postgresql", "postgres"):
        # A new connection costs PostgreSQL more than most requests do.
        config = dj_database_url.parse(env.text("DATABASE_URL"), conn_max_age=60, conn_health_checks=True)
        return {**config, "OPTIONS": {"connect_timeout": 5, **config.get("OPTIONS", {})}}
    file = DATA_DIR / "breathboard.sqlite3"
    if not file.exists():
        file.touch(mode=0o600)  # SQLite would let every user of the machine read it.
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": file,
        "CONN_MAX_AGE": 600,
        # A transaction that takes the write lock late can fail at once, whatever the timeout.
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            "init_command": "PRAGMA journal_mode=WAL",
        },
    }


def broker() -> tuple[str, dict[str, Any]]:
    """The broker's URL and its transport options."""
    if url := _url("REDIS_URL", "redis", "rediss"):
        # An acknowledgement that fails while Redis is down keeps its worker's slot for ever, so none is
        # sent there. A message in hand then dies with its worker, and the sweeper sends another.
        options = {"ack_emulation": False, "socket_connect_timeout": 2, "socket_timeout": 10}
        return _verified(url) if url.scheme == "rediss" else env.text("REDIS_URL"), {
            **options,
            "max_retries": 0,
        }
    return "embedded://localhost", {"folder": str(DATA_DIR / "broker")}


def _verified(url: SplitResult) -> str:
    """Unless it is told to, kombu checks neither the server's certificate nor its name."""
    query = {"ssl_cert_reqs": "required"} | dict(parse_qsl(url.query))
    # It also takes a word that it does not know for none.
    level = query["ssl_cert_reqs"] = query["ssl_cert_reqs"].lower().removeprefix("cert_")
    if level not in ("required", "optional", "none"):
        raise ImproperlyConfigured("In REDIS_URL, ssl_cert_reqs must be required, optional or none.")
    query.setdefault("ssl_check_hostname", str(level != "none"))
    return url._replace(query=urlencode(query)).geturl()


def file_storage() -> dict[str, Any]:
    if bucket := env.text("BREATHBOARD_S3_BUCKET"):
        _url("BREATHBOARD_S3_ENDPOINT", "https", "http")
        # Short of credentials, boto3 would ask a cloud's link-local address for some, on any network.
        os.environ["AWS_EC2_METADATA_DISABLED"] = env.text("AWS_EC2_METADATA_DISABLED", "true")
        return {
            "BACKEND": "monitor.uploads.bucket.BucketStorage",
            "OPTIONS": {
                "bucket_name": bucket,
                "endpoint_url": env.text("BREATHBOARD_S3_ENDPOINT") or None,
                "max_memory_size": 16 * 2**20,
            },
        }
    return {
        "BACKEND": "django.core.files.storage.FileSystemStorage",
        "OPTIONS": {"file_permissions_mode": 0o600, "directory_permissions_mode": 0o700},
    }


def mail_server() -> dict[str, Any]:
    """Django's EMAIL_* settings. Without a URL, mail goes to a relay on this machine."""
    ports = {"smtp+tls": 587, "smtps": 465, "smtp": 25}
    url = _url("BREATHBOARD_EMAIL_URL", *ports) or urlsplit("smtp://localhost")
    return {
        "EMAIL_HOST": url.hostname,
        "EMAIL_PORT": url.port or ports[url.scheme],
        "EMAIL_HOST_USER": unquote(url.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(url.password or ""),
        "EMAIL_USE_TLS": url.scheme == "smtp+tls",
        "EMAIL_USE_SSL": url.scheme == "smtps",
    }

import re
import runpy
import stat

import pytest
from django.core.exceptions import ImproperlyConfigured

from monitor.settings import env, logs, services, site
from tests.needs import ROOT


@pytest.fixture
def read_site(monkeypatch, tmp_path):
    def read(**variables):
        for name, value in {"BREATHBOARD_DATA": str(tmp_path / "data"), **variables}.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(site.__file__)

    return read


def test_the_defaults_are_private(read_site):
    values = read_site()
    assert (values["DEBUG"], values["HOST"], values["SITE_URL"]) == (
        False,
        "127.0.0.1",
        "http://127.0.0.1:8000",
    )
    assert stat.S_IMODE(values["DATA_DIR"].stat().st_mode) == 0o700
    assert stat.S_IMODE(values["SECRET_KEY_FILE"].stat().st_mode) == 0o600


def test_each_data_folder_keeps_a_key_of_its_own(read_site, tmp_path):
    first, again = read_site()["SECRET_KEY"], read_site()["SECRET_KEY"]
    assert first == again != read_site(BREATHBOARD_DATA=str(tmp_path / "other"))["SECRET_KEY"]


def test_the_public_address_decides_hosts_and_tls(read_site):
    values = read_site(BREATHBOARD_URL="HTTPS://ward.example.org/", BREATHBOARD_ALLOWED_HOSTS="web, web2")
    assert (values["HTTPS"], values["CSRF_TRUSTED_ORIGINS"]) == (True, ["https://ward.example.org"])
    assert values["ALLOWED_HOSTS"][:3] == ["ward.example.org", "web", "web2"]


def test_an_ipv6_host_is_bracketed(read_site):
    assert read_site(BREATHBOARD_HOST="::1", PORT="9000")["SITE_URL"] == "http://[::1]:9000"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("BREATHBOARD_DEBUG", "flase"),
        ("PORT", "eighty"),
        ("PORT", "70000"),
        ("BREATHBOARD_SECRET_KEY", "short"),
        ("BREATHBOARD_URL", "ward.example.org"),
        ("BREATHBOARD_URL", "https://example.org/breathboard"),
        ("BREATHBOARD_URL", "https://[oops"),
        ("BREATHBOARD_DATA", __file__),
        ("BREATHBOARD_LOG_LEVEL", "loud"),
    ],
)
def test_nonsense_is_refused_by_name(read_site, name, value):
    with pytest.raises(ImproperlyConfigured, match=name):
        read_site(**{name: value})
        logs.configuration()


@pytest.mark.parametrize(
    ("read", "name", "value"),
    [
        (services.database, "DATABASE_URL", "mysql://me:s3cret@db/x"),
        (services.database, "DATABASE_URL", "postgresql://me:s3cret/x@db/x"),
        (services.broker, "REDIS_URL", "s3cret@localhost:6379"),
        (services.broker, "REDIS_URL", "rediss://:s3cret@redis?ssl_cert_reqs=yes"),
        (services.mail_server, "BREATHBOARD_EMAIL_URL", "imap://me:s3cret@mail"),
    ],
)
def test_a_bad_url_is_refused_without_showing_its_password(monkeypatch, read, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name) as raised:
        read()
    assert "s3cret" not in str(raised.value)


def test_the_mail_url_gives_the_server_and_its_encryption(monkeypatch):
    monkeypatch.setenv("BREATHBOARD_EMAIL_URL", "smtp+tls://ward%40example.org:p%2Fw@mail.example.org")
    assert list(services.mail_server().values()) == [
        "mail.example.org",
        587,
        "ward@example.org",
        "p/w",
        True,
        False,
    ]


def test_an_empty_variable_counts_as_unset(monkeypatch):
    monkeypatch.setenv("SOME_NUMBER", " ")
    assert env.number("SOME_NUMBER", 7) == 7


def test_the_manual_lists_exactly_the_variables_that_are_read():
    def names(text):
        return set(re.findall(r"BREATHBOARD_[A-Z0-9_]+", text))

    source = "".join(file.read_text() for file in (ROOT / "monitor").rglob("*.py"))
    assert names((ROOT / "docs/configuration.md").read_text()) == names(source)

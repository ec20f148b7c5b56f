import re
import threading
from datetime import timedelta

import pytest
import requests
from django.core.exceptions import ImproperlyConfigured
from django.test import Client
from django.urls import reverse

from monitor.patients.models import User
from monitor.settings import security
from tests.monitor.accounts.provider import CLIENT_ID, CLIENT_SECRET, Provider
from tests.monitor.accounts.steps import browser_of, has_alarm, set_up_authenticator, signed_in_as

START = "/accounts/oidc/hospital/login/"


@pytest.fixture
def configure(settings, monkeypatch):
    def from_environment(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"BREATHBOARD_OIDC_{name}", value)
        settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": security.identity_providers()}}

    return from_environment


@pytest.fixture
def provider(configure, monkeypatch, nurse):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Provider() as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        configure(URL=server.url, CLIENT_ID=CLIENT_ID, CLIENT_SECRET=CLIENT_SECRET)
        yield server
        server.shutdown()


def visit_provider(client, start=START):
    return requests.get(client.post(start).url, allow_redirects=False, timeout=30).headers["Location"]


def sign_on():
    client = Client()
    client.get(visit_provider(client))
    return signed_in_as(client)


def test_the_button_signs_in_the_account_with_that_address_and_returns_to_the_page(client, provider):
    page = client.get(reverse("account_login"), {"next": "/accounts/"}).text
    action = re.search(r'action="(/accounts/oidc/[^"]+)"', page).group(1)
    assert client.get(visit_provider(client, action)).url == "/accounts/"
    assert signed_in_as(client) == "nina"
    assert User.objects.get().has_usable_password()


def test_it_unlocks_a_locked_session_and_the_alarm_goes_on_meanwhile(provider, nurse, settings):
    client = browser_of(nurse)
    usual, settings.IDLE_TIMEOUT = settings.IDLE_TIMEOUT, timedelta(0)
    assert signed_in_as(client) is None
    settings.IDLE_TIMEOUT = usual
    callback = visit_provider(client)
    assert has_alarm(client)
    client.get(callback)
    assert has_alarm(client) and signed_in_as(client) == "nina"


def test_a_stranger_gets_no_account(client, provider):
    provider.claims["email"] = "stranger@example.org"
    assert "No account here matches" in client.get(visit_provider(client), follow=True).text
    assert User.objects.count() == 1


def test_an_unverified_address_counts_only_if_the_provider_is_trusted(provider, configure):
    del provider.claims["email_verified"]
    assert sign_on() is None
    configure(TRUST_EMAIL="yes")
    assert sign_on() == "nina"


def test_once_linked_the_identity_counts_and_the_address_does_not(provider):
    sign_on()
    provider.claims["sub"] = "a newcomer with the same address"
    assert sign_on() is None
    provider.claims.update(sub="staff-17", email="married.name@example.org")
    assert sign_on() == "nina"


def test_an_admin_changing_the_address_breaks_the_link(provider, nurse, admin):
    sign_on()
    details = {"username": "nina", "email": "other@example.org", "role": "nurse"}
    browser_of(admin).post(reverse("accounts:edit", args=[nurse.pk]), details)
    assert sign_on() is None


def test_the_same_subject_at_another_provider_is_a_stranger(provider, configure):
    sign_on()
    provider.url += "/another-tenant"
    configure(URL=provider.url)
    provider.claims["email"] = "stranger@example.org"
    client = Client()
    assert "No account here matches" in client.get(visit_provider(client), follow=True).text


def test_a_deactivated_user_stays_out(provider):
    sign_on()
    User.objects.update(is_active=False)
    assert sign_on() is None


@pytest.mark.parametrize("claim", [{"aud": "another site"}, {"iss": "another provider"}, {"exp": 1}])
def test_a_token_that_was_not_meant_for_us_now_is_refused(provider, claim):
    provider.claims.update(claim)
    assert sign_on() is None


def test_the_way_back_works_only_in_the_browser_that_set_out(client, provider):
    assert "did not complete" in client.get(visit_provider(Client()), follow=True).text
    assert signed_in_as(client) is None


def test_an_identity_cannot_be_attached_to_an_open_session(provider, admin):
    provider.claims["email"] = "stranger@example.org"
    client = browser_of(admin)
    client.get(visit_provider(client, f"{START}?process=connect"))
    assert sign_on() is None


def test_the_authenticator_code_is_still_asked_for(client, provider, nurse):
    set_up_authenticator(browser_of(nurse))
    assert client.get(visit_provider(client)).url == reverse("mfa_authenticate")


def test_a_provider_that_is_down_gives_a_plain_message(client, provider):
    provider.shutdown()
    provider.server_close()
    assert "did not complete" in client.post(START, follow=True).text


def test_somebody_with_no_password_confirms_who_they_are_by_signing_in_again(clock, admin):
    client = browser_of(admin)
    clock.shift(timedelta(minutes=6))
    assert "sign out and then sign in again" in client.get(reverse("mfa_activate_totp"), follow=True).text


def test_without_a_provider_there_is_no_button_and_no_route(client, db):
    assert "oidc" not in client.get(reverse("account_login")).text
    assert client.post(START).status_code == 404


@pytest.mark.parametrize(
    ("url", "complaint"), [("http://id.example.org", "https://"), ("https://id.example.org", "CLIENT_ID")]
)
def test_a_bad_setting_stops_the_start(configure, url, complaint):
    with pytest.raises(ImproperlyConfigured, match=complaint):
        configure(URL=url)

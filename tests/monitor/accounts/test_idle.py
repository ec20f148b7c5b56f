from datetime import timedelta

import pytest
from django.conf import settings
from django.contrib.sessions.models import Session
from django.test import Client
from django.urls import reverse

from monitor.accounts import credentials, invitations, tasks
from monitor.accounts.models import Invitation, SignInPolicy
from monitor.patients.models import AuditEvent
from monitor.vitals import observations
from tests.monitor.accounts.steps import (
    PASSWORD,
    browser_of,
    code_for,
    has_alarm,
    set_up_authenticator,
    sign_in,
    signed_in_as,
)

POLL = {"X-Background": "1", "HX-Request": "true", "HX-Current-URL": "http://testserver/board/?ward=1"}


@pytest.fixture
def client(clock, nurse):
    return browser_of(nurse)


def leave(client, clock):
    """Open the wall screen, and walk away until the session locks."""
    client.get(reverse("dashboard:wall"))
    clock.shift(timedelta(minutes=31))
    assert signed_in_as(client) is None


@pytest.fixture
def locked(client, clock):
    leave(client, clock)
    return client


def poll_wall(client, ward):
    response = client.get(reverse("dashboard:wall"), headers={"X-Background": "1", "X-Wards": str(ward.pk)})
    return response.status_code


def test_polling_does_not_keep_a_session_alive(client, clock):
    seen = []
    for _ in range(4):
        clock.shift(timedelta(minutes=9))
        seen.append(signed_in_as(client))
    assert seen == ["nina", "nina", "nina", None]


def test_use_keeps_a_session_alive_but_not_past_twelve_hours(client, clock):
    statuses = []
    for _ in range(25):
        clock.shift(timedelta(minutes=29))
        statuses.append(client.get(reverse("accounts:alive")).status_code)
    assert statuses == [204] * 24 + [302]


def test_an_idle_user_is_told_why_they_must_sign_in(client, clock):
    clock.shift(timedelta(minutes=31))
    assert "Your session timed out" in client.get(reverse("accounts:security"), follow=True).text


def test_an_expired_poll_sends_the_whole_page_to_sign_in_and_back(client, clock):
    clock.shift(timedelta(minutes=31))
    response = client.get(reverse("accounts:alive"), headers=POLL)
    assert response["HX-Redirect"] == "/accounts/login/?next=%2Fboard%2F%3Fward%3D1"


def test_the_wall_screen_outlasts_the_idle_timeout_for_a_week(client, clock):
    client.get(reverse("dashboard:wall"))
    clock.shift(timedelta(days=6))
    assert client.get(reverse("dashboard:wall")).status_code == 200
    clock.shift(timedelta(days=1, seconds=1))
    assert client.get(reverse("dashboard:wall")).status_code == 302


def test_a_passer_by_cannot_get_from_the_wall_screen_to_names(client, clock):
    for _ in range(3):
        assert client.get(reverse("dashboard:wall")).status_code == 200
        clock.shift(timedelta(minutes=20))
    assert client.get(reverse("dashboard:board")).url.startswith(reverse("account_login"))


def test_an_idle_session_cannot_start_a_wall_screen(client, clock):
    clock.shift(timedelta(minutes=31))
    assert client.get(reverse("dashboard:wall")).status_code == 302


def test_a_locked_session_has_the_alarm_even_on_the_sign_in_page(locked, ward, patient, nurse):
    observations.record(patient, nurse, acvpu="U")
    assert poll_wall(locked, ward) == 200
    for name in ("notifications:alarm", "dashboard:board"):
        page = locked.get(reverse(name), follow=True).text
        assert "1 urgent alert" in page and "Ada" not in page and "nina" not in page
    assert AuditEvent.objects.filter(user=nurse, action="timed out").count() == 1


def test_the_alarm_outlasts_twelve_hours_but_not_a_week(locked, clock):
    clock.shift(timedelta(days=6))
    assert has_alarm(locked)
    clock.shift(timedelta(days=1))
    assert not has_alarm(locked)


def test_an_error_page_does_not_name_an_idle_user(client, clock):
    clock.shift(timedelta(minutes=31))
    assert "nina" not in client.get("/no-such-page/").text


def test_a_waiting_message_is_not_shown_at_the_lock(client, clock):
    client.post(reverse("accounts:end_other_sessions"))
    leave(client, clock)
    assert "everywhere else" not in client.get(reverse("account_login")).text


def test_setting_the_clock_back_does_not_unlock(locked, clock):
    clock.shift(-timedelta(minutes=31))
    assert signed_in_as(locked) is None


def test_a_patient_is_signed_out_rather_than_locked(clock, patient_user):
    client = browser_of(patient_user)
    key = client.session.session_key
    clock.shift(timedelta(minutes=31))
    assert "Your session timed out" in client.get(reverse("accounts:security"), follow=True).text
    assert not Session.objects.filter(pk=key).exists()


def test_the_wall_screen_carries_on_through_a_wrong_password_and_the_right_one(locked, clock, ward):
    sign_in(locked, password="not the password")
    assert (signed_in_as(locked), poll_wall(locked, ward)) == (None, 200)
    sign_in(locked)
    assert signed_in_as(locked) == "nina"
    clock.shift(timedelta(minutes=31))
    assert (signed_in_as(locked), poll_wall(locked, ward)) == (None, 200)


def test_a_poll_with_the_key_from_before_a_sign_in_gets_nothing_and_spoils_nothing(locked):
    late = Client()
    late.cookies[settings.SESSION_COOKIE_NAME] = locked.session.session_key
    sign_in(locked)
    response = late.get(reverse("notifications:alarm"), headers=POLL)
    assert "HX-Redirect" in response and not response.cookies


@pytest.mark.django_db(transaction=True)
def test_unlocking_asks_for_the_code_and_the_alarm_goes_on_meanwhile(client, clock):
    SignInPolicy(pk=1, staff_need_totp=True).save()
    key = set_up_authenticator(client)
    leave(client, clock)
    sign_in(client)
    assert 'name="cancel"' in client.get(reverse("mfa_authenticate")).text
    client.post(reverse("account_logout"), {"cancel": ""})
    assert has_alarm(client)

    sign_in(client)
    assert has_alarm(client) and signed_in_as(client) is None
    client.post(reverse("mfa_authenticate"), {"code": code_for(key)})
    assert has_alarm(client) and signed_in_as(client) == "nina"


def test_a_session_that_owes_a_second_factor_gains_no_alarm_by_locking(client, clock):
    SignInPolicy(pk=1, staff_need_totp=True).save()
    leave(client, clock)
    assert not has_alarm(client)
    assert 'id="alarm"' not in client.get(reverse("account_login")).text


@pytest.mark.parametrize(("who", "status"), [("admin", 200), ("other_nurse", 403), ("patient_user", 403)])
def test_the_wall_screen_carries_on_for_the_next_user_only_if_they_see_its_ward(
    locked, ward, request, who, status
):
    user = request.getfixturevalue(who)
    user.set_password(PASSWORD)
    user.save()
    sign_in(locked, user.username)
    assert (signed_in_as(locked), poll_wall(locked, ward)) == (user.username, status)


def test_signing_out_ends_a_locked_session(locked, ward, nurse):
    locked.post(reverse("account_logout"))
    assert not has_alarm(locked) and poll_wall(locked, ward) == 302
    assert AuditEvent.objects.filter(user=nurse, action="signed out").count() == 1


def deactivate_for_a_while(user):
    credentials.set_active(user, False)
    credentials.set_active(user, True)


@pytest.mark.parametrize(
    "end",
    [
        deactivate_for_a_while,
        credentials.clear_password,
        credentials.end_sessions,
        credentials.remove_authenticator,
    ],
)
def test_what_ends_a_session_ends_a_locked_one(locked, ward, nurse, end):
    assert has_alarm(locked)
    end(nurse)
    assert not has_alarm(locked) and poll_wall(locked, ward) == 302


def test_expired_sessions_and_links_are_forgotten(client, clock, nurse, admin):
    invitations.link_for(nurse)
    clock.shift(timedelta(days=8))
    invitations.link_for(admin)
    current = browser_of(admin)
    tasks.forget_expired()
    assert Invitation.objects.get().user == admin
    assert Session.objects.get().pk == current.session.session_key

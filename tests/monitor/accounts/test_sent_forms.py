"""A form takes effect once, and only for the person who filled it in."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import connection
from django.test import Client
from django.urls import reverse

from monitor.accounts import sent_forms, tasks
from monitor.accounts.models import ApiToken, Invitation, SentForm
from monitor.care import notes
from monitor.live import devices
from monitor.live.models import Device
from monitor.notifications.models import Channel
from tests.monitor.accounts.steps import browser_of
from tests.monitor.pages import form_on

TOKEN = {"csrfmiddlewaretoken": "that of one page"}
SECRET = re.compile(r"(?:bbd?_|/invitation/)([\w-]{43})")
MAKERS = [
    ("live:devices", "patient", {"name": "Gateway"}, Device),
    ("live:apps", "patient", {"phone": "android"}, Device),
    ("accounts:new_token", None, {"name": "Script", "days": 7}, ApiToken),
    ("accounts:reset_password", "nurse", {}, Invitation),
    ("accounts:add_staff", None, {"username": "sam", "role": "nurse"}, Invitation),
    ("care:invite", "patient", {"username": "ada"}, Invitation),
]


@pytest.fixture
def desk(clock, admin):
    return browser_of(admin)


def scripted(user, page="/board/"):
    return {sent_forms.USER: str(user.pk), sent_forms.PAGE: page, sent_forms.FORM_ID: "first"}


@pytest.mark.parametrize("maker", MAKERS, ids=lambda maker: maker[0])
def test_a_secret_is_made_once_shown_once_and_never_stored_in_the_clear(desk, request, maker):
    name, whose, fields, model = maker
    address = reverse(name, args=[request.getfixturevalue(whose).pk] if whose else [])
    first = desk.post(address, fields | TOKEN)
    made = model.objects.get().digest
    assert desk.post(address, fields | TOKEN).url == first.url
    stored = str([Session.objects.get().get_decoded(), *SentForm.objects.values()])

    assert SECRET.search(desk.get(first.url).text)[1] not in stored
    reloaded = desk.get(first.url)
    assert reloaded.status_code == 200 and not SECRET.search(reloaded.text)
    assert model.objects.get().digest == made


def test_going_back_and_sending_again_says_so_but_a_new_page_makes_another(desk, clock, patient):
    address = reverse("live:devices", args=[patient.pk])
    form = form_on(desk.get(address), "name") | {"name": "Gateway"}
    desk.post(address, form, follow=True)
    clock.shift(timedelta(minutes=1))
    assert "sent already" in desk.post(address, form, follow=True).text
    assert Device.objects.count() == 1
    desk.post(address, form_on(desk.get(address), "name") | {"name": "Gateway"})
    assert Device.objects.count() == 2
    clock.shift(timedelta(days=3))
    tasks.forget_expired()
    assert not SentForm.objects.exists()


def test_a_secret_that_nobody_fetched_is_not_shown_later(desk, clock, patient):
    answer = desk.post(reverse("live:devices", args=[patient.pk]), {"name": "Gateway"})
    clock.shift(timedelta(minutes=11))
    assert not SECRET.search(desk.get(answer.url).text)


def test_the_same_channel_is_not_added_from_a_second_page(desk):
    address = reverse("notifications:add_channel")
    for _ in range(2):
        answer = desk.post(
            address, form_on(desk.get(address), "name") | {"name": "Desk", "target": "a@b.org"}
        )
    assert "added already" in answer.text and Channel.objects.count() == 1


def test_a_nurse_sees_the_discharge_summary_and_a_reload_is_no_error(clock, nurse, patient):
    client = browser_of(nurse)
    answer = client.post(reverse("care:discharge", args=[patient.pk]), TOKEN)
    assert "Discharge summary" in client.get(answer.url).text
    assert client.get(answer.url).status_code == 200


@pytest.mark.django_db(transaction=True)
def test_a_double_tap_waits_for_the_first_and_gets_its_key(admin, patient, monkeypatch):
    add, desk = devices.add, browser_of(admin)
    monkeypatch.setattr(devices, "add", lambda *given: time.sleep(0.2) or add(*given))

    def tap(_):
        client = Client()
        client.cookies[settings.SESSION_COOKIE_NAME] = desk.cookies[settings.SESSION_COOKIE_NAME].value
        try:
            return client.post(reverse("live:devices", args=[patient.pk]), {"name": "Gateway"} | TOKEN).url
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool:
        [address] = set(pool.map(tap, range(2)))
    assert devices.authenticate(SECRET.search(desk.get(address).text)[0]) == Device.objects.get()


def test_a_form_that_the_server_failed_to_save_can_be_sent_again(desk, patient, monkeypatch):
    address, desk.raise_request_exception = reverse("care:timeline", args=[patient.pk]), False
    with monkeypatch.context() as patch:
        patch.setattr(notes, "write", lambda *_, **__: 1 / 0)
        assert desk.post(address, {"text": "Comfortable"} | TOKEN).status_code == 500
    desk.post(address, {"text": "Comfortable"} | TOKEN)
    assert patient.notes.get().text == "Comfortable"


def test_a_form_is_never_sent_as_somebody_else(desk, nurse, patient):
    address = reverse("care:timeline", args=[patient.pk])
    answer = desk.post(address, {"text": "Comfortable"}, headers=scripted(nurse))
    assert answer.json() == sent_forms.SIGNED_OUT and not patient.notes.exists()


def test_a_refused_form_is_shown_on_its_own_page_and_never_on_another_site(desk, admin, patient):
    address = reverse("live:devices", args=[patient.pk])
    for page, shown_at in [("/board/?ward=1", "/board/?ward=1"), ("//example.org/", address)]:
        assert desk.post(address, {"name": ""}, headers=scripted(admin, page)).json() == {"go": shown_at}
        assert "This field is required" in desk.get(shown_at).text


def test_a_press_on_the_board_after_the_session_has_lapsed_is_said_to_be_unsaved(desk, clock):
    clock.shift(timedelta(minutes=31))
    answer = desk.post(reverse("alerts:acknowledge", args=[1]), headers={"HX-Request": "true"})
    assert "That was not saved" in desk.get(answer["HX-Redirect"]).text

"""What was typed outlives a lost network, a failing server and a lapsed session."""

import re
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from monitor.patients.models import Ward
from tests.browser.checks import PHONE, assert_accessible, sign_in
from tests.monitor.conftest import admin, nurse, patient, ward

__all__ = ["admin", "nurse", "patient", "ward"]  # Fixtures.

PASSWORD = "correct horse battery"


@pytest.fixture
def arrive(live_server, workers):
    def at(page, user, address=None):
        user.set_password(PASSWORD)
        user.save()
        sign_in(page, live_server.url, user.username, PASSWORD)
        if address:
            page.goto(live_server.url + address)

    return at


def excuse(problems, pattern):
    problems[:] = [problem for problem in problems if not re.search(pattern, problem)]


def test_a_check_in_waits_says_whom_to_ring_and_is_sent_after_signing_in(new_page, arrive, patient, problems):
    Ward.objects.update(emergency_phone="999")
    page = new_page(PHONE)
    arrive(page, patient.user, reverse("care:check_in"))
    page.locator("[name=chest_pain][value=yes]").check(force=True)
    page.locator("[name=spo2]").fill("88")
    send, unsent = page.get_by_role("button", name="Send my check-in"), page.locator(".unsent")

    page.context.set_offline(True)
    send.click()
    expect(unsent.get_by_text("There is no connection")).to_be_in_viewport()
    for number in ("020 7946 0123", "999"):
        expect(unsent.get_by_role("link", name=number)).to_be_in_viewport()
    assert_accessible(page)

    page.context.set_offline(False)
    page.route("**/check-in/", lambda route: route.fulfill(status=502), times=1)
    send.click()
    expect(unsent.get_by_text("The server is not working")).to_be_visible()

    page.context.clear_cookies(name="sessionid")
    send.click()
    unsent.get_by_role("link", name="Sign in again").click()
    page.get_by_label("Username").fill("ada")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.locator("[name=spo2]")).to_have_value("88")
    assert not patient.check_ins.exists()
    with page.expect_navigation():
        send.click()
    assert patient.check_ins.get().chest_pain and patient.observations.get().spo2 == 88
    assert page.evaluate("sessionStorage.getItem('unsent-forms')") is None
    excuse(problems, "DISCONNECTED|502")


@pytest.mark.parametrize(("retyped", "dated"), [(None, "09:00"), ("95", "09:20")])
def test_a_check_in_that_waited_is_dated_when_its_numbers_were_typed(
    page, arrive, patient, time_machine, problems, retyped, dated
):
    time_machine.move_to("2026-07-01 09:00:10Z")
    page.clock.install()
    arrive(page, patient.user, reverse("care:check_in"))
    for name, answer in {
        "feeling": "same",
        "breathless": "no",
        "chest_pain": "no",
        "confusion": "no",
    }.items():
        page.locator(f"[name={name}][value={answer}]").check(force=True)
    page.locator("[name=spo2]").fill("97")
    page.route("**/check-in/", lambda route: route.fulfill(status=502), times=1)
    page.get_by_role("button", name="Send my check-in").click()
    expect(page.get_by_text("The server is not working")).to_be_visible()
    time_machine.move_to("2026-07-01 09:20:10Z")
    page.clock.fast_forward("20:00")
    if retyped:
        page.locator("[name=spo2]").fill(retyped)
    with page.expect_navigation():
        page.get_by_role("button", name="Send my check-in").click()
    assert f"{patient.observations.get().taken_at:%H:%M}" == dated
    excuse(problems, "502")


def test_observations_outlive_the_lock_with_their_time_for_that_nurse_alone(
    page, arrive, patient, nurse, admin, time_machine, problems
):
    address = reverse("dashboard:patient", args=[patient.pk])
    time_machine.move_to("2026-07-01 09:00:10Z")
    page.clock.install()

    def type_and_walk_away():
        with page.expect_response("**/alive/"):
            page.locator("[name=spo2]").fill("91")
        time_machine.move_to(timezone.now() + timedelta(minutes=40))
        page.clock.fast_forward("40:00")
        expect(page.get_by_text("A form was not sent")).to_be_visible()
        assert page.locator("[name=spo2]").count() == 0

    arrive(page, nurse, address)
    type_and_walk_away()
    arrive(page, nurse)
    page.get_by_role("link", name="Go back to it").click()
    expect(page.locator("[name=taken_at]")).to_have_value("2026-07-01T10:00")
    with page.expect_navigation():
        page.get_by_role("button", name="Save observations").click()
    assert f"{patient.observations.get(spo2=91).taken_at:%H:%M}" == "09:00"

    type_and_walk_away()
    arrive(page, admin, address)
    expect(page.locator("[name=spo2]")).to_have_value("")
    assert page.evaluate("sessionStorage.getItem('unsent-forms')") is None
    excuse(problems, "trend.json")


def test_what_lost_its_answer_is_saved_once_even_after_a_reload_or_with_an_old_token(
    page, arrive, patient, nurse, problems
):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    arrive(page, nurse, reverse("dashboard:patient", args=[patient.pk]))
    page.route("**/observations/", lose_the_answer, times=1)
    page.locator("[name=spo2]").fill("97")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Not sent")).to_be_visible()
    page.reload()
    page.get_by_role("button", name="Save observations").click()
    expect(page.get_by_text("Observations saved already")).to_be_visible()
    assert patient.observations.get().spo2 == 97

    page.locator("[name=text]").fill("Comfortable")
    page.route("**/timeline/", lose_the_answer, times=1)
    save = page.get_by_role("button", name="Save the note")
    save.click()
    expect(page.get_by_text("Not sent")).to_be_visible()

    # Signing in again from another tab does this to the token.
    page.context.add_cookies(
        [{"name": "csrftoken", "value": "a" * 32, "url": page.url.split("/patients")[0]}]
    )
    with page.expect_navigation():
        save.dblclick()
    expect(page.get_by_text("The note is saved")).to_be_visible()
    assert patient.notes.get().text == "Comfortable"
    excuse(problems, "ERR_FAILED|403")

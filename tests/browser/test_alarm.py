"""A press survives a refresh, and the alarm goes on when the server or the nurse goes away."""

import re
from contextlib import contextmanager
from datetime import timedelta
from urllib.parse import urljoin

import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from monitor.accounts import credentials
from monitor.patients import stays
from monitor.vitals import observations
from tests.browser.checks import assert_accessible, assert_fits_phone, sign_in
from tests.monitor.conftest import nurse, other_nurse, other_ward, patient, ward
from tests.monitor.dashboard.scene import admit

__all__ = ["nurse", "other_nurse", "other_ward", "patient", "ward"]  # Fixtures.

PASSWORD = "correct horse battery"
WALL = "/board/wall/"
# Notes the pitch of each pulse. Like the strictest browser, it allows none on a new page before a gesture.
LISTEN = """
    window.pitches = [];
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (at) {
        pitches.push(this.frequency.value);
        start.call(this, at);
    };
    window.AudioContext = class extends AudioContext {
        constructor() { super(); this.suspend(); }
    };
"""
URGENT, CUT_OFF = [880] * 10, [440] * 2
# Keeps the polls that are on their way, so that a test can wait until the page has dealt with them.
TRACK_POLLS = """
    const requests = new Set();
    const send = XMLHttpRequest.prototype.send;
    XMLHttpRequest.prototype.send = function (body) {
        const ended = new Promise((resolve) => this.addEventListener("loadend", resolve));
        if (body === null) requests.add(ended);
        ended.then(() => requests.delete(ended));
        send.call(this, body);
    };
    window.answered = async () => { while (requests.size) await Promise.all(requests); };
"""
# In a hidden tab, Chrome slows the fifth and later of a chain of timers, each set by the one before.
SLOW_CHAINED_TIMERS = """
    const setTimer = setTimeout;
    let chain = 0;
    window.setTimeout = (work, ms) => {
        const place = chain + 1;
        const run = () => { chain = place; work(); chain = 0; };
        return setTimer(run, place < 5 ? ms : Math.max(ms, 60000));
    };
"""


@pytest.fixture
def page(new_page, workers):
    """Its timers stand still until the test moves them."""
    page = new_page(has_touch=True)
    page.context.add_init_script(LISTEN + TRACK_POLLS)
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    return page


@pytest.fixture
def arrive(page, live_server, nurse):
    def at(address="/board/"):
        nurse.set_password(PASSWORD)
        nurse.save()
        sign_in(page, live_server.url, nurse.username, PASSWORD)
        page.goto(live_server.url + address)

    return at


@pytest.fixture
def zoe(ward, nurse):
    """She heads the board until the patient in bed A1 is worse."""
    zoe = admit(ward, "Zoe Sample", bed="A2")
    observations.record(zoe, nurse, acvpu="U")
    return zoe


def refresh(page):
    page.evaluate("htmx.trigger(document.body, 'alerts-changed'), answered()")


def let_pass(page, seconds):
    """Move every tab's clock on, and let each poll be answered before the next."""
    for _ in range(seconds // 5):
        page.clock.run_for(5000)
        for tab in page.context.pages:
            tab.evaluate("answered()")


def turn_sound_on(page):
    muted = page.get_by_role("button", name="The browser has muted the alarm")
    page.clock.run_for(500)
    muted.press("Enter")
    expect(muted).to_be_hidden()


def heard(page):
    """What has sounded since the last time of asking."""
    return page.evaluate("pitches.splice(0)")


def check(page):
    page.clock.resume()
    assert_accessible(page)
    assert_fits_phone(page)


def excuse(problems, pattern):
    problems[:] = [each for each in problems if not re.search(pattern, each)]


def acknowledge_button(page, patient):
    return page.get_by_role("button", name=re.compile(f"Acknowledge.*{patient.name}"))


def collapse(patient, nurse):
    observations.record(patient, nurse, acvpu="U", rr=36, spo2=80, pulse=150, systolic_bp=70)


@contextmanager
def acknowledging(page, patient):
    with page.expect_request(lambda request: request.method == "POST") as sent:
        yield
    assert f"/alerts/{patient.alerts.get().pk}/acknowledge/" in sent.value.url


def test_enter_works_in_the_instant_after_a_refresh(page, arrive, zoe, patient, nurse):
    arrive()
    acknowledge_button(page, zoe).focus()
    collapse(patient, nurse)
    refresh(page)
    expect(page.locator(".board-name a")).to_have_text([patient.name, zoe.name])
    with acknowledging(page, zoe):
        page.keyboard.press("Enter")


def press_down(page, button, means):
    """Start a press, and return the function that ends it."""
    box = button.bounding_box()
    point = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
    if means == "space bar":
        button.focus()
        page.keyboard.down("Space")
        return lambda: page.keyboard.up("Space")
    if means == "mouse":
        page.mouse.move(**point)
        page.mouse.down()
        return page.mouse.up
    # A real touch would become a long press on a slow machine. A tap hits whatever is there as it ends.
    button.dispatch_event("pointerdown", {"pointerType": "touch"})
    return lambda: page.touchscreen.tap(**point)


@pytest.mark.parametrize("means", ["mouse", "finger", "space bar"])
def test_a_refresh_waits_for_a_press_to_end(page, arrive, zoe, patient, nurse, means):
    arrive()
    collapse(patient, nurse)
    let_go = press_down(page, acknowledge_button(page, zoe), means)
    refresh(page)
    with acknowledging(page, zoe):
        let_go()

    page.clock.run_for(1000)
    expect(acknowledge_button(page, patient).first).to_be_visible()
    expect(acknowledge_button(page, zoe)).to_be_hidden()


def test_a_press_that_never_ends_does_not_hold_back_the_alarm(page, arrive, patient, nurse):
    arrive()
    press_down(page, page.get_by_role("heading", level=1), "mouse")
    observations.record(patient, nurse, acvpu="U")
    refresh(page)
    page.clock.run_for(6000)
    expect(page.get_by_role("banner")).to_contain_text("1 urgent alert")


@pytest.mark.parametrize(
    ("status", "content_type", "shown"),
    [
        (409, "text/plain", "It is <b>worse</b> now."),
        (400, "text/plain; charset=utf-8", "It is <b>worse</b> now."),
        (403, "text/html", "That may not have been saved."),
    ],
)
def test_a_refused_action_says_why(page, arrive, zoe, patient, nurse, problems, status, content_type, shown):
    arrive()
    held = []
    page.route("**/acknowledge/**", lambda route: held.append(route))
    acknowledge_button(page, zoe).press("Enter")
    # The button is replaced before its answer comes.
    collapse(patient, nurse)
    refresh(page)
    headers = {"Content-Type": content_type, "HX-Trigger": "alerts-changed"}
    held[0].fulfill(status=status, headers=headers, body="It is <b>worse</b> now.")
    refusal = page.get_by_role("alert").filter(has_text=shown)
    expect(refusal).to_be_in_viewport()
    refresh(page)
    expect(refusal).to_be_visible()
    check(page)
    page.get_by_role("button", name="Dismiss").click()
    expect(refusal).to_be_hidden()
    excuse(problems, str(status))


@pytest.mark.parametrize("address", ["/board/", WALL])
def test_the_alarm_repeats_every_thirty_seconds_whatever_the_date_does(page, arrive, zoe, address):
    arrive(address)
    turn_sound_on(page)
    assert heard(page) == URGENT
    for date in (3600, 0, 86_400):
        page.clock.set_system_time(date)
        let_pass(page, 25)
        assert heard(page) == []
        let_pass(page, 5)
        assert heard(page) == URGENT


def test_another_page_neither_repeats_the_alarm_nor_puts_it_off(page, arrive, live_server, zoe):
    arrive()
    turn_sound_on(page)
    let_pass(page, 20)
    page.goto(live_server.url + "/accounts/")
    turn_sound_on(page)
    assert heard(page) == []
    let_pass(page, 10)
    assert heard(page) == URGENT


@pytest.mark.parametrize("address", ["/board/", WALL])
def test_a_lost_connection_sounds_but_one_dropped_poll_does_not(page, arrive, patient, problems, address):
    arrive(address)
    turn_sound_on(page)
    for is_offline in (True, False, True):
        page.context.set_offline(is_offline)
        let_pass(page, 10)
    assert heard(page) == []

    let_pass(page, 10)
    assert heard(page) == CUT_OFF
    expect(page).to_have_title(re.compile("^No connection"))
    let_pass(page, 30)
    assert heard(page) == CUT_OFF

    page.context.set_offline(False)
    let_pass(page, 40)
    assert heard(page) == []
    excuse(problems, "DISCONNECTED|htmx:(sendError|afterRequest)")


@pytest.mark.parametrize("address", ["/accounts/", WALL])
def test_stopped_workers_sound_on_any_page_until_they_are_back(page, arrive, patient, workers, address):
    arrive(address)
    turn_sound_on(page)
    banner = page.locator(".banner", has_text="No worker is running")
    workers.running = False
    let_pass(page, 10)
    expect(banner).to_be_visible()
    expect(page).to_have_title(re.compile("^No worker"))
    let_pass(page, 30)
    assert heard(page) == CUT_OFF * 2

    workers.running = True
    let_pass(page, 40)
    assert heard(page) == []
    expect(banner).to_have_count(0)


def test_a_hidden_tab_hears_of_an_alert_as_soon(page, arrive, patient, nurse):
    page.add_init_script(SLOW_CHAINED_TIMERS)
    arrive()
    turn_sound_on(page)
    let_pass(page, 60)
    collapse(patient, nurse)
    let_pass(page, 15)
    assert heard(page) == URGENT


def test_an_urgent_alert_goes_on_sounding_while_the_server_is_down(page, arrive, zoe, problems):
    arrive()
    turn_sound_on(page)
    page.route("**/*", lambda route: route.fulfill(status=502))
    let_pass(page, 20)
    heard(page)
    let_pass(page, 60)
    assert heard(page) == (URGENT + CUT_OFF) * 2
    excuse(problems, "502")


@pytest.fixture
def walk_away(time_machine):
    """Moves the server's clock past the idle time."""

    return lambda days=0: time_machine.move_to(timezone.now() + timedelta(days=days, minutes=31))


def open_tab(page, address):
    tab = page.context.new_page()
    tab.goto(urljoin(page.url, address))
    turn_sound_on(tab)
    return tab


def unlock(page, user):
    page.get_by_label("Username").fill(user.username)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("heading", name="Ward board")).to_be_visible()


def assert_locked(page):
    expect(page.get_by_role("heading", name="This screen is locked")).to_be_visible()
    assert not re.search("Ada|MRN|nina", page.content())


@pytest.mark.parametrize("name", ["dashboard:board", "dashboard:patient", "dashboard:chart"])
def test_an_idle_page_loses_its_names_and_keeps_its_alarm(page, arrive, walk_away, patient, nurse, name):
    arrive(reverse(name, args=[] if name == "dashboard:board" else [patient.pk]))
    assert "Ada Example" in page.content()
    turn_sound_on(page)
    walk_away()
    let_pass(page, 10)
    assert_locked(page)

    observations.record(patient, nurse, acvpu="U")
    let_pass(page, 40)
    expect(page.get_by_role("banner")).to_contain_text("1 urgent alert Alder Ward, bed A1")
    expect(page).to_have_title("(1) Urgent · Locked · Breathboard")
    assert heard(page) == URGENT * 2
    assert_locked(page)
    check(page)


def test_typing_keeps_a_page_from_locking(page, arrive, patient, time_machine):
    arrive(reverse("dashboard:patient", args=[patient.pk]))
    field = page.locator("input[name=spo2]")
    for digit in "79":
        time_machine.move_to(timezone.now() + timedelta(minutes=20))
        field.press(digit)
        page.evaluate("answered()")
        let_pass(page, 20)
    assert field.count() and field.input_value() == "79"


def test_a_poll_that_is_answered_after_the_lock_does_not_load_a_silent_page(page, arrive, walk_away, patient):
    arrive()
    held = []
    page.route("**/board/**", lambda route: held.append(route))
    walk_away()
    page.clock.run_for(10_000)
    assert_locked(page)
    page.evaluate("navigation.addEventListener('navigate', () => (window.isLeaving = true))")
    held[0].continue_()
    assert page.evaluate("answered().then(() => window.isLeaving)") is None


def test_a_page_locks_even_if_the_server_cannot_be_reached(page, arrive, patient, problems):
    arrive()
    page.context.set_offline(True)
    page.clock.fast_forward("29:00")
    expect(page.get_by_role("link", name="Ada Example")).to_be_visible()
    page.clock.fast_forward("02:00")
    assert_locked(page)
    page.evaluate("answered()")
    excuse(problems, "DISCONNECTED|htmx:(sendError|afterRequest)")


def test_a_wall_screen_carries_on_through_the_lock_and_the_next_sign_in(page, arrive, walk_away, zoe, nurse):
    arrive()
    wall = open_tab(page, WALL)
    walk_away()
    let_pass(page, 10)
    page.get_by_role("link", name="Sign in").click()
    expect(page.get_by_role("status")).to_contain_text("Your session timed out")
    expect(page.get_by_role("banner")).to_contain_text("1 urgent alert")
    heard(wall)
    let_pass(page, 30)
    assert heard(wall) == URGENT

    unlock(page, nurse)
    let_pass(page, 30)
    assert heard(wall) == URGENT
    expect(wall.get_by_role("heading", name="Bed A2")).to_be_visible()


def test_another_wards_nurse_gets_no_names_and_the_wall_says_that_it_stopped(
    page, arrive, walk_away, patient, other_nurse, problems
):
    arrive(reverse("dashboard:chart", args=[patient.pk]))
    wall = open_tab(page, WALL)
    walk_away()
    # She signs in before either tab has polled.
    other_nurse.set_password(PASSWORD)
    other_nurse.save()
    unlock(open_tab(page, "/board/"), other_nurse)
    let_pass(page, 20)
    assert_locked(page)
    expect(wall.get_by_text("The alarm has stopped")).to_be_visible()
    expect(wall.get_by_text("No connection")).to_be_hidden()
    assert heard(wall) == CUT_OFF
    excuse(problems, "403")


@pytest.mark.parametrize("address", ["/board/", WALL])
@pytest.mark.parametrize("ending", ["a week", "sign-out", "deactivation"])
def test_a_tab_says_loudly_that_its_alarm_has_ended(page, arrive, walk_away, zoe, nurse, address, ending):
    arrive(address)
    turn_sound_on(page)
    heard(page)
    if ending == "a week":
        walk_away(days=7)
    elif ending == "sign-out":
        tab = open_tab(page, "/board/")
        tab.get_by_role("button", name="Sign out").click()
        expect(tab.get_by_role("heading", name="Sign in")).to_be_visible()
        tab.close()
    else:
        credentials.set_active(nurse, False)
    let_pass(page, 50)
    expect(page.get_by_text("The alarm has stopped")).to_be_visible()
    expect(page).to_have_title(re.compile("^Alarm stopped"))
    assert heard(page) == CUT_OFF * 2
    assert not re.search("Zoe|A2|still show", page.locator("body").inner_text())
    check(page)


def test_a_stopped_wall_screen_starts_again_with_the_next_sign_in(page, arrive, zoe, nurse):
    arrive(WALL)
    turn_sound_on(page)
    credentials.end_sessions(nurse)
    let_pass(page, 20)
    tab = page.context.new_page()
    tab.goto(urljoin(page.url, "/board/"))
    unlock(tab, nurse)
    heard(page)
    let_pass(page, 10)
    expect(page.get_by_role("heading", name="Bed A2")).to_be_visible()
    assert heard(page) == URGENT


def test_a_slow_double_tap_answers_one_alert(page, arrive, patient, nurse):
    collapse(patient, nurse)
    arrive()
    buttons = acknowledge_button(page, patient)
    expect(buttons).to_have_count(2)
    box = buttons.first.bounding_box()
    point = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    with page.expect_response(lambda response: response.request.method == "POST"):
        page.mouse.click(*point)
    page.clock.run_for(800)
    refresh(page)
    expect(buttons).to_have_count(1)
    sent = []
    page.on("request", lambda request: sent.append(request.method))
    page.mouse.click(*point)
    refresh(page)
    assert "POST" not in sent and patient.alerts.filter(state="open").count() == 1


def test_the_page_of_a_patient_who_has_left_the_ward_claims_no_outage(
    page, arrive, zoe, other_ward, nurse, problems
):
    arrive(zoe.alerts.get().get_absolute_url())
    stays.move(zoe, stays.Place(other_ward), nurse)
    with page.expect_navigation():
        page.clock.run_for(10_000)
    expect(page.get_by_text(zoe.name)).to_have_count(0)
    expect(page.get_by_text("No connection to the server")).to_be_hidden()
    excuse(problems, "404")

"""The Connect page, with a simulated band on a phone whose clock is an hour slow."""

from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from monitor.care import check_ins
from monitor.live import devices, status
from monitor.live.models import Batch
from monitor.work import runner
from rrcore import simulate
from tests.browser.bluetooth import Bluetooth
from tests.browser.checks import PATIENCE_MS, PHONE, assert_accessible, assert_fits_phone
from tests.monitor.accounts.steps import PASSWORD
from tests.monitor.conftest import nurse, other_patient, other_ward, patient, ward
from tests.polar_band import DATA, PPG, Band, rates_as_a_file, real_wrist

__all__ = ["nurse", "other_patient", "other_ward", "patient", "ward"]  # Fixtures.

START = datetime(2026, 3, 10, 9, 30, tzinfo=UTC)
# A browser without a screen grants none.
WAKE_LOCK = """() => {
    navigator.wakeLock.request = async (kind) => {
        if (window.savingBattery) throw new DOMException("", "NotAllowedError");
        const release = () => ((lock.released = true), lock.dispatchEvent(new Event("release")));
        return (window.lock = Object.assign(new EventTarget(), { kind, released: false, release }));
    };
}"""


class Bedside:
    """Time passes only in `wear`, for the band, the page and the server alike."""

    def __init__(self, page, bluetooth, clock):
        self.page, self.bluetooth, self.band, self.clock = page, bluetooth, bluetooth.band, clock

    def says(self, words):
        expect(self.page.get_by_role("status").get_by_role("heading")).to_contain_text(words)

    def tap(self, button):
        self.page.get_by_role("button", name=button).click()

    def connect(self):
        self.tap("Connect")
        self.connected()

    def connected(self):
        self.until("batch")

    def until(self, condition):
        # The page's own timers stand still.
        for _ in range(PATIENCE_MS // 20):
            if self.page.evaluate(f"Boolean({condition})"):
                return
            self.page.wait_for_timeout(20)
        pytest.fail(f"The page never came to {condition}: {self.page.get_by_role('status').inner_text()}")

    def set_clock(self, hours):
        self.page.clock.set_system_time(self.page.evaluate("Date.now()") / 1000 + hours * 3600)

    def asks_for_advice(self):
        with self.page.expect_response("**/advice/"):
            self.clock.shift(15)
            self.page.clock.run_for(15_000)

    def wear(self, seconds, step=2):
        for _ in range(seconds // step):
            self.clock.shift(step)
            self.page.clock.run_for(step * 1000)
            if frames := self.band.run(step):
                self.bluetooth.notify(DATA, [frame for _, frame in frames])


@pytest.fixture
def clock():
    with time_machine.travel(START, tick=False) as traveller:
        yield traveller


@pytest.fixture
def bedside(browser, new_page, live_server, client, clock, patient):
    opened = []

    def open_with(band, user=patient.user, script=""):
        page = new_page(PHONE)
        client.force_login(user)
        cookie = client.cookies["sessionid"]
        page.context.add_cookies([{"name": cookie.key, "value": cookie.value, "url": live_server.url}])
        page.clock.install(time=START - timedelta(hours=2))
        page.clock.pause_at(START - timedelta(hours=1))
        opened.append(Bluetooth(browser, page, band))
        page.add_init_script(script)
        page.goto(f"{live_server.url}/patients/{patient.pk}/connect/")
        return Bedside(page, opened[-1], clock)

    yield open_with
    for bluetooth in opened:
        bluetooth.close()


def seconds_stored():
    return sum(batch.end_s - batch.start_s for batch in Batch.objects.filter(sensor="ppg"))


def looks_right(page):
    page.clock.resume()
    assert_accessible(page)
    assert_fits_phone(page)


def test_a_real_recording_gives_its_rates_through_drops_silence_and_lost_wifi(bedside, patient, problems):
    bed = bedside(Band(real_wrist(), speed=1.02, lost={230, 231, 400}))
    page = bed.page
    page.evaluate(WAKE_LOCK)
    bed.connect()
    bed.wear(30)
    bed.says("Connected and sending")
    page.evaluate("lock.released = true; document.dispatchEvent(new Event('visibilitychange'))")
    assert page.evaluate("[lock.kind, lock.released]") == ["screen", False]
    assert len(page.locator("#wave").get_attribute("points").split()) > 50
    expect(page.get_by_text("81%")).to_be_visible()
    Session.objects.all().delete()

    bed.bluetooth.drop()
    bed.says("not answering")
    bed.wear(4)
    bed.connected()
    bed.wear(6)
    bed.band.stop()
    bed.wear(10)
    bed.says("not answering")
    bed.wear(4)
    bed.connected()
    assert sum(command.startswith(bytes([2, PPG])) for command in bed.band.commands) == 3

    bed.wear(66)
    expect(page.get_by_text("This page cannot warn you now")).to_be_visible()
    page.context.set_offline(True)
    bed.wear(120)
    bed.says("cannot see your readings")
    page.context.set_offline(False)
    bed.wear(124)
    bed.until("!outbox.sending")
    bed.says("Connected and sending")
    runner.drain()
    rates = [patient.readings.get(time=START + timedelta(minutes=minute)).rr for minute in (2, 3, 4)]
    assert rates == pytest.approx(rates_as_a_file(bed.band.signals)[2:5], abs=0.5)
    assert status.statuses([patient], START + timedelta(minutes=6))[patient.pk].state == "live"
    assert all("ERR_INTERNET_DISCONNECTED" in problem for problem in problems)
    problems.clear()
    looks_right(page)


def test_a_removal_a_break_a_reload_and_a_browser_without_bluetooth(bedside, patient, problems):
    bed = bedside(Band(simulate.wrist(16, 1)))
    page = bed.page
    bed.connect()
    devices.revoke(patient.devices.get(), None)
    bed.wear(6)
    bed.says("taken off your record")
    assert all("401" in problem for problem in problems)
    problems.clear()

    bed.connect()
    page.route("**/ingest/polar", lambda route: route.fulfill(body="Sign in to the guest Wi-Fi"))
    bed.wear(30)
    bed.says("cannot see your readings")
    bed.tap("Take it off")
    bed.says("on a break")
    assert (seconds_stored(), patient.devices.active().get().break_until is None) == (0, False)

    bed.until("!outbox.sending")
    page.unroute("**/ingest/polar")
    page.add_init_script("delete Navigator.prototype.bluetooth")
    with page.expect_response(lambda answer: '"replies"' in (answer.request.post_data or "")):
        page.reload()
    assert seconds_stored() == pytest.approx(29.5, abs=1)
    expect(page.get_by_text("open this page in Chrome or Edge")).to_be_visible()
    expect(page.get_by_role("button", name="Connect")).to_be_hidden()
    page.get_by_role("link", name="through an app").click()
    page.get_by_role("button", name="Set up an iPhone").click()
    expect(page.get_by_role("link", name="Fill in the app for me")).to_be_visible()
    looks_right(page)


def test_a_clock_that_is_set_while_offline_moves_nothing_and_no_time_is_guessed(bedside, problems):
    bed = bedside(Band(simulate.wrist(16, 1)))
    bed.connect()
    bed.page.context.set_offline(True)
    # The site never sees the clock as it was for the middle six seconds.
    for hours in (3, -7, 0):
        bed.wear(6)
        bed.set_clock(hours)
    bed.page.context.set_offline(False)
    bed.wear(6)
    bed.until("!outbox.sending")
    bed.wear(2)
    expect(bed.page.get_by_text("their time is not known")).to_be_visible()
    bed.until("!outbox.sending")
    spans = Batch.objects.filter(sensor="ppg").values_list("start_s", "end_s")
    since = [second - START.timestamp() for span in spans for second in span]
    assert (min(since), max(since), seconds_stored()) == pytest.approx((0, 25, 19), abs=2.5)
    assert bed.page.evaluate("outbox.stored((store) => store.count())")[0] > 0
    problems.clear()


def test_a_night_with_a_full_phone_a_battery_saver_and_a_forgotten_band(bedside, problems):
    bed = bedside(Band(simulate.wrist(16, 1)), script="indexedDB.open = () => { throw new Error('Full') }")
    page = bed.page
    page.evaluate(WAKE_LOCK)
    bed.connect()
    page.evaluate("savingBattery = true; lock.release()")
    expect(page.get_by_text("Keep the screen on")).to_be_visible()
    page.evaluate("savingBattery = false")
    page.context.set_offline(True)
    bed.wear(6)
    expect(page.get_by_text("Keep the screen on")).to_be_hidden()
    assert page.evaluate("lock.released") is False
    expect(page.get_by_text("Do not close or reload")).to_be_visible()
    expect(page.get_by_text("are kept on this phone")).to_be_hidden()
    page.context.set_offline(False)
    bed.wear(2)
    expect(page.get_by_text("Do not close or reload")).to_be_hidden()
    assert seconds_stored() > 4

    gone = "new DOMException('Bluetooth Device is no longer in range.', 'NetworkError')"
    page.evaluate(f"() => {{ (window.gatt = band.device.gatt).connect = () => Promise.reject({gone}) }}")
    bed.band.stop()
    bed.wear(10)
    bed.says("not answering")
    bed.wear(4)
    bed.says("connect the armband again")
    page.evaluate("delete gatt.connect")
    bed.connect()
    problems.clear()


def test_it_warns_at_dawn_while_signed_in_and_then_says_that_it_cannot(
    bedside, ward, patient, other_patient, client, problems
):
    ward.emergency_phone = "999"
    ward.save()
    bed = bedside(Band(simulate.wrist(16, 1)))
    page = bed.page
    patient.user.set_password(PASSWORD)
    patient.user.save()
    bed.tap("Sign in again")
    page.fill("[name=login]", patient.user.username)
    page.fill("[name=password]", PASSWORD)
    page.get_by_label("keep me signed in").check()
    with page.expect_response("**/advice/"):
        page.get_by_role("button", name="Sign in", exact=True).click()
    expect(page.get_by_role("button", name="Sign in again")).to_have_count(0)
    bed.clock.shift(timedelta(hours=13))
    check_ins.record(patient, patient.user, chest_pain=True)
    bed.asks_for_advice()
    expect(page.get_by_role("heading", name="Ring 999 now")).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_have_text("Armband for Ada Example")

    # Somebody else, who has nothing to ring about, signs in on the same tablet.
    client.force_login(other_patient.user)
    page.context.add_cookies(
        [{"name": "sessionid", "value": client.session.session_key, "url": page.url.split("/patients")[0]}]
    )
    bed.asks_for_advice()
    expect(page.get_by_text("This page cannot warn you now")).to_be_visible()
    expect(page.locator("#advice-lapsed").get_by_role("link", name="020 7946 0123")).to_be_visible()
    expect(page.get_by_role("heading", name="Ring 999 now")).to_be_visible()
    assert "Ada" not in page.content()
    assert all("404" in problem for problem in problems)
    page.evaluate("document.documentElement.classList.add('night')")
    looks_right(page)
    problems.clear()


def test_a_nurse_is_told_when_signing_out_failed(bedside, nurse, problems):
    bed = bedside(Band(simulate.wrist(16, 1)), nurse)
    page = bed.page
    bed.connect()
    page.route("**/logout/", lambda route: route.fulfill(status=502), times=1)
    bed.tap("Sign me out")
    expect(page.get_by_text("You may still be signed in")).to_be_visible()
    assert all("502" in problem for problem in problems)
    problems.clear()
    bed.tap("Sign me out")
    expect(page.get_by_text("This page cannot warn you now")).to_be_visible()
    expect(page.get_by_text("You may still be signed in")).to_be_hidden()
    assert not any(SESSION_KEY in session.get_decoded() for session in Session.objects.all())
    assert "Ada" not in page.content()
    bed.wear(4)
    bed.says("Looking for your pulse")

"""A nurse's day."""

import io
import re
from datetime import timedelta

import pytest
from django.core.files import File
from django.utils import timezone
from playwright.sync_api import expect
from pypdf import PdfReader

from monitor.uploads import intake
from monitor.work import heartbeat, runner
from rrcore import simulate
from tests.browser.checks import assert_accessible, assert_fits_phone, chart_values, sign_in
from tests.monitor.conftest import nurse, patient, ward
from tests.monitor.dashboard.scene import admit, alert, record_minutes

__all__ = ["nurse", "patient", "ward"]  # Fixtures.

PASSWORD = "correct horse battery"


@pytest.fixture
def start_shift(page, live_server, nurse):
    def start():
        nurse.set_password(PASSWORD)
        nurse.save()
        page.clock.install()
        sign_in(page, live_server.url, nurse.username, PASSWORD)

    return start


def check(page):
    assert_accessible(page)
    assert_fits_phone(page)


def tab_to(page, control):
    """Reach a control with the Tab key alone."""
    control.wait_for()
    for _ in range(60):
        if control.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"Tab never reached {control}")


def press(page, control):
    tab_to(page, control)
    page.keyboard.press("Enter")


def fill_in(page, first, *others):
    """Type into the focused field and those after it, and send the form."""
    page.keyboard.type(first)
    for value in others:
        page.keyboard.press("Tab")
        page.keyboard.type(value)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def wait_for_a_refresh(page):
    page.clock.fast_forward(10_000)


def test_the_board_refreshes_under_the_nurses_hands(page, start_shift, ward, patient, problems):
    now = timezone.now()
    record_minutes(patient, [16] * 30, until=now)
    zoe = admit(ward, "Zoë <b>Bold</b> Example", bed="A2")
    record_minutes(zoe, [15] * 5, until=now - timedelta(minutes=6))
    admit(ward, "Somebody Else", bed="A3")
    start_shift()
    names = page.locator(".board-name a")
    expect(names).to_have_text(["Somebody Else", "Ada Example", zoe.name])
    expect(page.locator(".banner", has_text="No worker is running")).to_be_visible()

    search = page.get_by_role("searchbox")
    tab_to(page, search)
    page.keyboard.type("exam")
    expect(names).to_have_text(["Ada Example", zoe.name])
    record_minutes(zoe, [28] * 6, until=now)
    raised = zoe.alerts.get()
    heartbeat.touch()
    wait_for_a_refresh(page)
    expect(names).to_have_text([zoe.name, "Ada Example"])
    expect(search).to_be_focused()
    expect(search).to_have_value("exam")
    expect(page.locator(".banner", has_text="No worker is running")).to_be_hidden()
    check(page)

    acknowledge = page.get_by_role("button", name="Acknowledge")
    tab_to(page, acknowledge)
    alert(patient, kind="rr_low", severity=4, at=now)
    wait_for_a_refresh(page)
    expect(names).to_have_text(["Ada Example", zoe.name])
    page.keyboard.press("Enter")
    expect(page.get_by_role("row", name="Zoë")).to_contain_text("Acknowledged")
    assert (patient.alerts.get().state, zoe.alerts.get(pk=raised.pk).state) == ("open", "acknowledged")

    search.clear()
    page.get_by_role("radio", name="All").focus()
    page.keyboard.press("ArrowRight")
    expect(page).to_have_url(re.compile("state=urgent$"))

    # The clock may turn a minute between two polls.
    statuses = []
    while 304 not in statuses:
        assert len(statuses) < 4
        with page.expect_response(lambda answer: "/board/" in answer.url) as answered:
            page.evaluate("htmx.trigger(document.body, 'alerts-changed')")
        statuses.append(answered.value.status)
    expect(names).to_have_text(["Ada Example", zoe.name])

    page.context.set_offline(True)
    wait_for_a_refresh(page)
    expect(page.get_by_text("No connection to the server")).to_be_visible()
    page.context.set_offline(False)
    wait_for_a_refresh(page)
    expect(page.get_by_text("No connection to the server")).to_be_hidden()
    problems[:] = [
        each for each in problems if not re.search("DISCONNECTED|htmx:(sendError|afterRequest)", each)
    ]

    page.get_by_role("link", name="Wall screen").click()
    expect(page.get_by_role("heading", level=2)).to_have_text(["Bed A1", "Bed A2", "Bed A3"])
    assert "Example" not in page.content()
    check(page)


def test_from_the_board_to_one_minute_and_a_full_score(page, start_shift, patient, nurse, tmp_path):
    began = timezone.now() - timedelta(minutes=8)
    with simulate.write_e4(simulate.wrist(27, 7, pulse=84), tmp_path / "watch.zip", began).open("rb") as file:
        intake.accept(patient, [File(file)], nurse)
    runner.drain()
    start_shift()
    press(page, page.get_by_role("link", name="Ada Example"))
    panel = page.locator("#news2")
    expect(panel).to_contain_text("Abnormal: RR sub-score 3")
    assert chart_values(page, "Trusted") == pytest.approx([27] * 7, abs=1.5)

    note = page.get_by_label("Note", exact=True)
    tab_to(page, note)
    page.keyboard.type("Counted 28, called the doctor")
    page.keyboard.press("Home")
    heartbeat.touch()
    wait_for_a_refresh(page)
    expect(page.locator(".banner", has_text="No worker is running")).to_be_hidden()
    page.keyboard.type("Seen. ")
    expect(note).to_have_value("Seen. Counted 28, called the doctor")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.locator("#alerts")).to_contain_text("Acknowledged by nina")

    tab_to(page, page.get_by_label("RR by hand"))
    fill_in(page, "28", "930", "O", "105", "70", "95", "A", "38.2")
    expect(page.get_by_label("SpO2, %")).to_be_focused()
    expect(page.get_by_text("That is not possible")).to_be_visible()
    page.keyboard.press("ControlOrMeta+a")
    fill_in(page, "93")
    expect(panel).to_contain_text("Total 10: high risk")
    assert chart_values(page, "Counted by hand") == [28]
    check(page)

    press(page, page.locator("summary", has_text="Strike out"))
    page.keyboard.press("Tab")
    fill_in(page, "Wrong patient")
    expect(page.locator("#observations")).to_contain_text("Struck out by nina")
    expect(panel).to_contain_text("NEWS2 incomplete (2 of 7)")

    with page.expect_download() as download:
        press(page, page.get_by_role("link", name="Download CSV"))
    assert len(download.value.path().read_text().splitlines()) == 1 + 7

    press(page, page.get_by_role("button", name="30 d"))
    expect(page.get_by_text("Each point is one hour")).to_be_visible()
    page.get_by_role("button", name="1 h").click()
    point = page.locator("#trend-chart .subplot.xy .trace:has(.js-line) .point").first
    expect(page.get_by_text("Each point is one hour")).to_be_hidden()
    point.click(force=True)
    first = began.astimezone(patient.zone)
    expect(page.get_by_role("heading", level=1)).to_contain_text(f"One minute: {first:%H:%M}")
    expect(page.get_by_role("row", name="Pulse interval (FM)")).to_contain_text("agrees")
    expect(page.locator(".opinions")).to_contain_text("fdp")
    expect(page.locator(".minute-chart.js-plotly-plot")).to_have_count(2)
    check(page)

    page.get_by_role("link", name="Back to the trend").click()
    chart_values(page, "Trusted")
    tab_to(page, page.locator("#trend-chart"))
    for key in ("Home", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    second = (began + timedelta(minutes=1)).astimezone(patient.zone)
    expect(page.get_by_role("heading", level=1)).to_contain_text(f"One minute: {second:%H:%M}")


def test_the_handover_sheet_prints_on_a4(page, start_shift, ward):
    for bed in range(1, 25):
        alert(admit(ward, f"Person {bed}x", bed=str(bed)), note=f"Note {bed}x")
    start_shift()
    page.get_by_role("link", name="Handover sheet").click()
    check(page)

    page.evaluate("document.fonts.ready")
    sheets = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    assert {(round(sheet.mediabox.width), round(sheet.mediabox.height)) for sheet in sheets} == {(595, 842)}
    texts = ["".join(sheet.extract_text().split()) for sheet in sheets]
    assert len(texts) == 2
    assert re.findall(r"Person(\d+)x", "".join(texts)) == [str(bed) for bed in range(1, 25)]
    for number, text in enumerate(texts, 1):
        assert "Bedandpatient" in text and f"Page{number}of2" in text
        assert re.findall(r"Person(\d+)x", text) == re.findall(r"Note(\d+)x", text)

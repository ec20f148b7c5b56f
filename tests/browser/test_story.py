"""The main job, on the real site: a real watch export becomes a trend chart and an early-warning panel."""

import re
from statistics import median

from playwright.sync_api import expect

from rrcore import news2
from tests import needs
from tests.browser.checks import PHONE, chart_values, sign_in
from tests.stack.site import PASSWORD

SAMPLE = "data/exports/empatica_e4/clean_56min_zip/1635148245_A00000.zip"


def upload(page, path):
    page.locator("input[type=file]").set_input_files(path)
    page.get_by_role("button", name="Upload", exact=True).click()


def test_a_patients_upload_reaches_the_nurse(new_page, embedded_site, fast_breathing_export):
    sample, site = needs.shared(SAMPLE), embedded_site
    site.wait_until_up(site.launch("web"))

    # The worker starts late, so that the progress bar is certain to be seen.
    phone = new_page(PHONE)
    sign_in(phone, site.url, "patient", PASSWORD)
    upload(phone, sample)
    expect(phone.get_by_role("progressbar", name="Reading the recording")).to_be_visible()
    site.launch("worker")
    expect(phone.locator("#sessions")).to_contain_text(re.compile(r"of (the )?56 minutes"))
    expect(phone.locator("#trend")).to_contain_text("25 Oct 2021")

    desk = new_page()
    sign_in(desk, site.url, "nurse", PASSWORD)
    expect(desk.get_by_role("row", name="Ada Example")).to_contain_text("years ago")
    desk.get_by_role("link", name="Ada Example").click()
    expect(desk.locator("#trend")).to_contain_text("Not current")

    readings = site.readings()
    trusted = [reading for reading in readings if reading["confidence"] >= 0.8]
    assert len(readings) == 56 and trusted
    assert chart_values(desk, "Trusted") == [round(reading["rr"], 3) for reading in trusted]
    closing = [reading["rr"] for reading in trusted if reading["start_s"] > trusted[-1]["start_s"] - 600]
    panel = desk.locator("#news2")
    expect(panel.locator(".figure")).to_have_text(str(news2.round_rate(median(closing))))
    expect(panel).to_contain_text("Old, not current")
    expect(panel).to_contain_text(f"RR sub-score {news2.rr_score(median(closing))}")

    upload(phone, fast_breathing_export)
    expect(phone.locator("#sessions")).to_contain_text("12 minutes")
    expect(phone.get_by_role("heading", name=re.compile("^Ring .* now"))).to_be_in_viewport()
    desk.reload()
    expect(panel).to_contain_text("Abnormal: RR sub-score 3")
    expect(panel).to_contain_text(re.compile(r"Confidence\s*\d+%.*Fusion agreement\s*\d+%.*CSR\s*\d+%", re.S))
    expect(desk.locator("#alerts")).to_contain_text("High respiratory rate")

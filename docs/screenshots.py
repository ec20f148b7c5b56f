"""Remakes the pictures in docs/images from the demo ward, on a temporary site with a real worker.

python -m docs.screenshots
"""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

from tests.browser.checks import launch, sign_in
from tests.stack.servers import wait_for
from tests.stack.site import PASSWORD, Site

IMAGES = Path(__file__).parent / "images"
PATIENCE_S = 1800
SET_PASSWORDS = f"""
from monitor.patients.models import User
for user in User.objects.all():
    user.set_password({PASSWORD!r})
    user.save()
"""


def main() -> None:
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if chromium is None:
        raise SystemExit("Install Chromium first.")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        site = Site(Path(folder))
        try:
            fill(site)
            photograph(launch(playwright, chromium), site.url)
        finally:
            site.kill()


def fill(site: Site) -> None:
    print("Reading the demo ward's recordings; this takes a few minutes.")
    site.start()
    unfinished = "SELECT 1 FROM uploads_watchsession WHERE status IN ('queued', 'processing')"
    # The second round brings the ward up to the present.
    for _ in range(2):
        site.manage("demo")
        wait_for(lambda: not site.sql(unfinished), "the demo's uploads", PATIENCE_S)
    site.shell(SET_PASSWORDS)
    site.launch("stream_demo")
    silent = "SELECT 1 FROM live_device WHERE worn_until IS NULL"
    wait_for(lambda: site.sql("SELECT 1 FROM live_device") and not site.sql(silent), "the bands", PATIENCE_S)


def photograph(browser: Browser, url: str) -> None:
    IMAGES.mkdir(exist_ok=True)
    for user, width, walk in (
        ("nurse", 1366, as_nurse),
        ("admin", 1366, as_admin),
        ("patient", 390, as_patient),
    ):
        page = browser.new_page(viewport={"width": width, "height": 860}, locale="en-GB")
        page.set_default_timeout(120_000)
        sign_in(page, url, user, PASSWORD)
        walk(page)
        page.close()


def as_nurse(page: Page) -> None:
    save(page, "board", height=789)
    follow(page, "Wall screen")
    save(page, "wall", height=576)
    page.go_back()
    follow(page, "Walter Ashby")
    page.get_by_role("button", name="6 h").click()
    page.locator("[data-range='6h'][aria-pressed=true]").wait_for()
    save(page, "patient", height=1042)
    follow(page, "Last minute")
    page.locator(".opinions").wait_for()
    save(page, "minute", height=1296)
    follow(page, "Ward board")
    follow(page, "Iris Hawthorn")
    follow(page, "Observation chart")
    save(page, "observation-chart", height=720)


def as_admin(page: Page) -> None:
    follow(page, "Thresholds")
    follow(page, "Change Demo ward (simulated)")
    page.get_by_label("High limit").fill("22")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    page.get_by_role("row", name="All alerts").wait_for()
    save(page, "thresholds", height=805)


def as_patient(page: Page) -> None:
    page.locator("#trend-chart .legend").wait_for()
    save(page, "home", height=662)


def follow(page: Page, link: str) -> None:
    with page.expect_navigation():
        page.get_by_role("link", name=link, exact=True).click()


def save(page: Page, name: str, height: int = 860) -> None:
    page.mouse.move(0, 0)
    page.wait_for_load_state("networkidle")
    whole = Image.open(io.BytesIO(page.screenshot(full_page=True))).convert("RGB")
    top = whole.crop((0, 0, whole.width, min(height, whole.height)))
    # A palette makes the file a third of the size.
    top.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        IMAGES / f"{name}.png", optimize=True
    )
    print(f"docs/images/{name}.png")


if __name__ == "__main__":
    main()

"""Steps and checks that every walk through the pages shares."""

DESKTOP = {"width": 1366, "height": 768}
PHONE = {"width": 360, "height": 740}
PATIENCE_MS = 180_000


def launch(playwright, program):
    flags = ["--disable-gpu", "--disable-quic", "--enable-blink-features=WebBluetooth"]
    return playwright.chromium.launch(executable_path=program, args=flags)


def sign_in(page, base_url, username, password):
    page.goto(f"{base_url}/")
    page.locator("input[name=login], input[name=username]").fill(username)
    page.locator("input[name=password]").fill(password)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def assert_accessible(page):
    from axe_playwright_python.sync_playwright import Axe

    serious = [
        (violation["id"], [node["html"] for node in violation["nodes"]])
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
    ]
    assert serious == [], f"{page.url}: {serious}"


def assert_fits_phone(page):
    """At 360 px nothing makes the page scroll sideways."""
    size = page.viewport_size
    page.set_viewport_size(PHONE)
    # Charts take a moment to follow the window.
    page.locator("html").evaluate(
        """root => new Promise((resolve, reject) => {
            const deadline = Date.now() + 20000;
            const check = () => {
                if (root.scrollWidth <= root.clientWidth) resolve();
                else if (Date.now() > deadline) reject(`${location} is ${root.scrollWidth} px wide`);
                else setTimeout(check, 50);
            };
            check();
        })"""
    )
    page.set_viewport_size(size)


def chart_values(page, trace):
    """The rates of one trace of the trend, once Plotly has drawn it."""
    page.locator("#trend-chart .legendtext").get_by_text(trace, exact=True).wait_for()
    values = page.locator("#trend-chart").evaluate(
        "(chart, name) => chart.data.find(t => t.name === name).y", trace
    )
    return [value for value in values if value is not None]

"""Chromium pages that fail their test on a console error or a request to a third party."""

import os
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from tests import needs
from tests.browser.checks import DESKTOP, PATIENCE_MS, launch


@pytest.fixture(scope="package")
def browser():
    program = needs.program("chromium", "chromium-browser", "google-chrome")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop in this thread, which Django mistakes for asynchronous code.
        patch.setitem(os.environ, "DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        chromium = launch(playwright, program)
        yield chromium
        chromium.close()


@pytest.fixture
def problems():
    """What the test's pages got wrong. A test that provokes an error checks it, then clears this."""
    found = []
    yield found
    assert found == []


@pytest.fixture
def workers(monkeypatch):
    """They count as running until a test clears `running`."""
    workers = SimpleNamespace(running=True)
    for module in ("monitor.notifications.alarm", "monitor.dashboard.unchanged"):
        monkeypatch.setattr(f"{module}.worker_alive", lambda _: workers.running)
    return workers


@pytest.fixture
def new_page(browser, problems):
    """Opens a page with its own cookies, so that one test can play several people."""
    contexts = []

    def note_console(message):
        if message.type == "error":
            problems.append(f"console: {message.text} ({message.location.get('url')})")

    def note_request(request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.hostname not in ("localhost", "127.0.0.1"):
            problems.append(f"third party: {request.url}")

    def open_page(viewport=DESKTOP, **options):
        context = browser.new_context(viewport=viewport, locale="en-GB", **options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.on("console", note_console)
        context.on("request", note_request)
        context.on("weberror", lambda failure: problems.append(f"script: {failure.error}"))
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def page(new_page):
    return new_page()

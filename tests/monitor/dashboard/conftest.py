import pytest
import time_machine
from django.urls import reverse

from tests.monitor.dashboard.scene import NOW, words_of


@pytest.fixture(autouse=True)
def _fixed_clock():
    with time_machine.travel(NOW, tick=False):
        yield


@pytest.fixture
def get(client, nurse):
    """Fetches one of the dashboard's URLs as the nurse."""
    client.force_login(nurse)

    def fetch(name, *arguments, headers=None, **query):
        return client.get(reverse(f"dashboard:{name}", args=arguments), query, headers=headers)

    return fetch


@pytest.fixture
def read(get):
    """The words on a page, as the nurse reads them."""

    return lambda *arguments, **query: words_of(get(*arguments, **query))

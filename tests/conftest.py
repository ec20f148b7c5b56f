import gc
import os
from pathlib import Path

import pytest

from tests import needs

pytest_plugins = ["tests.stack.fixtures"]
SLOWEST_FOLDERS = ("tests/stack/", "tests/browser/")

# Python's default spends a tenth of the run looking for garbage.
gc.set_threshold(50_000)


def pytest_addoption(parser):
    parser.addoption(
        "--sample", action="append", help="under this path, run only the first case of each test"
    )


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """A file's tests stay together, so for one file more processes would only take time to start."""
    paths = {Path(argument.partition("::")[0]) for argument in config.args}
    return 0 if len(paths) == 1 and paths.pop().is_file() else None


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    yield
    if paths := tuple(config.getoption("sample") or ()):
        first = {(item.path, item.originalname): item for item in reversed(items)}.values()
        kept = {*first, *(item for item in items if not item.nodeid.startswith(paths))}
        config.hook.pytest_deselected(items=[item for item in items if item not in kept])
        items[:] = [item for item in items if item in kept]
    if hasattr(config, "workerinput"):
        # Then no core is left waiting for one long test at the end.
        items.sort(key=lambda item: [not item.nodeid.startswith(slow) for slow in SLOWEST_FOLDERS])
    gc.freeze()


@pytest.fixture(autouse=True)
def _quick_passwords(settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher", *settings.PASSWORD_HASHERS]


@pytest.fixture(autouse=True)
def _own_file_storage(settings, tmp_path_factory):
    settings.MEDIA_ROOT = tmp_path_factory.mktemp("uploads")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _failed_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _failed_if_skipped_in_ci((yield))


def _failed_if_skipped_in_ci(report):
    excused = hasattr(report, "wasxfail") or (report.skipped and needs.NO_RECORDINGS in str(report.longrepr))
    if os.environ.get("CI") and report.skipped and not excused:
        report.outcome, report.longrepr = "failed", f"No test may skip in CI: {report.longrepr}"
    return report

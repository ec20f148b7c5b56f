"""Things a test may need from outside the checkout. Without one it skips, except in CI, where it fails."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
NO_RECORDINGS = "needs the public recordings, which are not part of the repository"


def absent(what):
    if os.environ.get("CI"):
        pytest.fail(f"CI must provide {what}")
    pytest.skip(f"needs {what}")


def shared(relative):
    """A path inside the folder of public recordings beside the checkout."""
    path = SHARED / relative
    if not path.exists():
        if os.environ.get("TEST_WITHOUT_RECORDINGS"):
            pytest.skip(NO_RECORDINGS)
        absent(f"../shared/{relative}")
    return path


def program(*names):
    """The path of the first of these programs that is installed."""
    for name in names:
        if found := shutil.which(name):
            return found
    return absent(f"the program {names[0]}")

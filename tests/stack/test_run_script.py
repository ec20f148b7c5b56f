"""./run, in a copy whose Python only records how it was called. CI's start covers the real installation."""

import os
import shutil
import subprocess

import pytest

from tests.needs import ROOT

RECORDER = """#!/bin/sh
[ "$1" = -c ] && exit 0
echo "$*" >> "$CALLS"
if [ "$2" = venv ]; then mkdir -p "$4/bin" && cp "$0" "$4/bin/python"; fi
[ "$2" != pip ] || [ -z "$PIP_FAILS" ]
"""
OLD_PYTHON = """#!/bin/sh
[ "$1" = --version ] && echo "Python 3.9.2"
"""


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "a checkout"
    folder.mkdir()
    for name in ("run", "pyproject.toml", "requirements.txt", "requirements-dev.txt"):
        shutil.copy(ROOT / name, folder)
    return folder


def run(checkout, *arguments, python=RECORDER, **env):
    """The result, and the modules that Python was asked to run, with their arguments."""
    program, calls = checkout.parent / "python", checkout.parent / "calls"
    program.write_text(python)
    program.chmod(0o755)
    calls.write_text("")
    env = os.environ | {"PYTHON": str(program), "CALLS": str(calls), **env}
    result = subprocess.run([checkout / "run", *arguments], env=env, capture_output=True, text=True)
    return result, [line.removeprefix("-m ") for line in calls.read_text().splitlines()]


def modules(calls):
    return [call.split()[0] for call in calls]


def test_only_the_first_start_installs(checkout):
    assert modules(run(checkout)[1]) == ["venv", "pip", "monitor"]
    assert run(checkout, "--no-demo")[1] == ["monitor serve --demo --no-demo"]


def test_changed_pins_are_installed(checkout):
    assert modules(run(checkout, "setup")[1]) == ["venv", "pip"]
    (checkout / "requirements.txt").write_text("numpy==2.4.6\n")
    assert modules(run(checkout, "setup")[1]) == ["pip"]


def test_a_failed_installation_is_tried_again(checkout):
    result, calls = run(checkout, PIP_FAILS="1")
    assert (result.returncode, modules(calls)) == (1, ["venv", "pip"])
    assert modules(run(checkout)[1]) == ["pip", "monitor"]


def test_a_moved_checkout_gets_a_new_environment(checkout):
    run(checkout, "setup")
    assert modules(run(checkout.rename(checkout.parent / "moved"), "setup")[1])[0] == "venv"


def test_arguments_go_to_pytest(checkout):
    assert run(checkout, "test", "-k", "news2")[1][-1] == "pytest --numprocesses auto -k news2"


def test_an_old_python_is_named(checkout):
    result, _ = run(checkout, python=OLD_PYTHON)
    assert result.returncode == 1
    assert result.stderr.startswith("Breathboard needs Python 3.11 or newer (found: Python 3.9.2).")


def test_an_unknown_command_shows_the_usage_and_installs_nothing(checkout):
    result, calls = run(checkout, "tset")
    assert (result.returncode, calls) == (2, [])
    assert result.stderr.startswith("Usage:")

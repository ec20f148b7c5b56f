"""The `breathboard` command: Django's management commands, with a plain sentence for a bad setting."""

import atexit
import gc
import sys
from importlib import import_module

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line


def main() -> None:
    # Imports make many objects that live for ever. Looking for garbage among them, at the start and again
    # at the exit, took a quarter of a short command's time.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    if sys.argv[1:2] == ["send"]:
        # A gateway is no site, so it should make no data folder and no secret key.
        import_module("monitor.gateway.cli").main(sys.argv[2:])
        return
    try:
        import_module("monitor.settings")
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    execute_from_command_line()

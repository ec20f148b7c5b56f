"""Puts `send` in the list of commands. `monitor.cli` runs it sooner, without the site's settings."""

from argparse import ArgumentParser, Namespace
from typing import Any

from django.core.management import BaseCommand

from monitor.gateway import cli


class Command(BaseCommand):
    help = cli.ABOUT
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        cli.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        cli.run(Namespace(**options))

"""The flags of `breathboard send`, and running it until it is stopped."""

import argparse
import asyncio
import logging
import os
import re
import signal
import sqlite3
import ssl
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import rrcore
from monitor.gateway import folder, held, replay
from monitor.gateway.clock import Clock
from monitor.gateway.courier import Courier
from monitor.gateway.server import GiveUp, Refused, Server, Unavailable
from monitor.gateway.spool import Spool
from rrcore.cli.arguments import add_read_flags, read_options, sentence

logger = logging.getLogger(__name__)

ABOUT = "Send one patient's data to a Breathboard site, with a device's key."
PATIENCE_S = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "--polar",
        nargs="?",
        const="",
        metavar="ID",
        help="relay the Polar Verity Sense or OH1 with this printed ID (default: as last time, or ask)",
    )
    source.add_argument(
        "--replay", nargs="+", type=Path, metavar="FILE", help="send a recording in real time, starting now"
    )
    source.add_argument("--watch", type=Path, metavar="FOLDER", help="send each export that appears here")
    source.add_argument(
        "--date",
        nargs=2,
        metavar=("NAME", "TIME"),
        help="send the batches that the gateway says it could not date, given when they really began",
    )
    parser.add_argument("--match", default="*", metavar="PATTERN", help="with --watch: only paths like this")
    parser.add_argument("--url", help="the site's address (default: $BREATHBOARD_URL)")
    parser.add_argument("--key", help="the device's key (default: $BREATHBOARD_DEVICE_KEY, which is safer)")
    parser.add_argument(
        "--certificate",
        type=Path,
        metavar="FILE",
        help="trust the private authority that signed the site's certificate, such as Compose's root.crt",
    )
    parser.add_argument(
        "--spool",
        type=Path,
        default="~/.local/share/breathboard/spool",
        metavar="FOLDER",
        help="where data waits until the site has it (default: %(default)s)",
    )
    add_read_flags(parser)


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("breathboard send", description=ABOUT)
    add_arguments(parser)
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("monitor.gateway").setLevel(logging.INFO)
    run(parser.parse_args(argv))


def run(arguments: argparse.Namespace) -> None:
    try:
        server = _server(arguments)
        if arguments.date:
            held.date(server.clock, *arguments.date)
        else:
            held.report(server.clock)
        courier = Courier(server)
        try:
            with suppress(KeyboardInterrupt, asyncio.CancelledError):
                asyncio.run(_send(courier, arguments))
        finally:
            courier.close(None if arguments.date else PATIENCE_S)
        courier.check()
        if arguments.date and held.find(server.clock, arguments.date[0]):
            raise GiveUp("The site did not take all of them at that time. The rest are still kept.")
        if left := courier.spool.count_waiting(courier.clock.boot):
            unless = ", unless this computer restarts before then" if courier.clock.error is None else ""
            raise GiveUp(f"{left} batches wait in {courier.spool.path}. They go first next time{unless}.")
    except (GiveUp, rrcore.RefusedFile, OSError) as error:
        sys.exit(sentence(error))
    except sqlite3.Error as error:
        sys.exit(f"The spool in {arguments.spool} cannot be used: {error}.")


def _server(arguments: argparse.Namespace) -> Server:
    url = (arguments.url or os.environ.get("BREATHBOARD_URL", "")).strip()
    key = (arguments.key or os.environ.get("BREATHBOARD_DEVICE_KEY", "")).strip()
    if not re.fullmatch(r"https?://([\w.-]+|\[[\da-f:]+\])(:\d+)?/?", url, re.IGNORECASE):
        raise GiveUp("Give the site's address, without a path, as in --url https://breathboard.example.org.")
    if not re.fullmatch(r"[\w-]+", key, re.ASCII):
        raise GiveUp("Set BREATHBOARD_DEVICE_KEY to a key from the patient's Devices page, or pass --key.")
    if urlsplit(url).scheme == "http" and urlsplit(url).hostname not in ("localhost", "127.0.0.1", "::1"):
        logger.warning("Without https://, anybody on the network can read the key and the data.")
    certificate = arguments.certificate and _checked(arguments.certificate.expanduser())
    server = Server(url, key, Clock(Spool(arguments.spool.expanduser(), key)), certificate)
    try:
        server.check()
    except (Unavailable, Refused) as trouble:
        logger.warning("%s Starting all the same.", trouble)
    return server


def _checked(certificate: Path) -> Path:
    try:
        ssl.create_default_context(cafile=certificate)
    except ssl.SSLError:
        raise GiveUp(
            f"{certificate} is not a certificate. One starts with -----BEGIN CERTIFICATE-----."
        ) from None
    except OSError as error:
        raise GiveUp(f"The certificate {certificate} cannot be read: {error.strerror}.") from None
    return certificate


async def _send(courier: Courier, arguments: argparse.Namespace) -> None:
    if task := asyncio.current_task():
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
    if arguments.replay:
        recording = rrcore.read(arguments.replay, **read_options(arguments))
        logger.info("Replaying %.0f minutes as this patient's present.", recording.duration_s / 60)
        await replay.replay(courier, recording)
    elif arguments.watch:
        if not arguments.watch.is_dir():
            raise GiveUp(f"{arguments.watch} is not a folder.")
        logger.info("Watching for exports.")
        options = read_options(arguments)
        await folder.Watcher(courier.server, courier.spool, arguments.watch, arguments.match, options).watch()
    elif arguments.polar is not None:
        # Only this needs Bluetooth's libraries.
        from monitor.gateway import polar

        await polar.relay(courier, arguments.polar)

"""Keeps a Polar band streaming, and passes on its frames unread: the site decodes them."""

import asyncio
import logging
import sqlite3
import sys
import uuid
from contextlib import suppress
from typing import Any

from bleak import BleakAdapter, BleakClient, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.exc import BleakError

from monitor.gateway.courier import AFTER_TENS_S, BATCH_S, Courier
from monitor.gateway.server import GiveUp
from rrcore.live import pmd
from rrcore.live.pmd import Measurement, Op, Status

logger = logging.getLogger(__name__)

BATTERY_LEVEL = "00002a19-0000-1000-8000-00805f9b34fb"
SCAN_S, SETUP_S, SILENT_S, RETRY_S, BATTERY_S = 10, 60, 10, 3, 300
NO_BLUETOOTH = "Bluetooth failed; check that this computer has it and that it is switched on"
TROUBLES: dict[int, str] = {
    Status.MTU: "This computer's Bluetooth packets are too small for the band; try another adapter.",
    Status.CHARGING: "The band is on its charger.",
}


class BandTrouble(Exception):
    """The band is tried again in a moment."""


async def relay(courier: Courier, wanted: str) -> None:
    """Runs until it is cancelled. `wanted` is the band's ID or address, or empty if none was given."""
    reported = ""
    while True:
        courier.check()
        link = Link(courier)
        try:
            # Once a band has been chosen, the one in the next bed must never stand in for it.
            wanted = wanted or courier.spool.noted("band") or await _ask_which()
            await link.stream(await _find(wanted.upper()))
        except (GiveUp, sqlite3.Error):
            raise
        except Exception as error:  # Each system's Bluetooth has errors of its own.
            trouble = str(error) if isinstance(error, BandTrouble) else f"{NO_BLUETOOTH} ({error!r})."
            if trouble != reported or link.sent:
                logger.warning("%s Trying again until it works.", trouble)
            reported = trouble
        await asyncio.sleep(RETRY_S)


async def _ask_which() -> str:
    """Even the only band near may be the next bed's, and only a person can tell."""
    near = sorted(filter(None, map(_printed_id, await BleakScanner.discover(SCAN_S))))
    found = f"Bands near: {', '.join(near) or 'none'}. A band that is near may be another patient's."
    no_id = GiveUp(f"{found} Read the ID that is printed on this patient's band, and give it as --polar ID.")
    if not (sys.stdin and sys.stdin.isatty()):
        raise no_id
    if not near:
        raise BandTrouble("No Polar band is near and switched on.")
    print(
        f"{found}\nType the ID that is printed on this patient's band: ", end="", file=sys.stderr, flush=True
    )
    if not (typed := (await _typed_line()).strip().upper()):
        raise no_id
    if typed in near:
        return typed
    print(f"No band with the ID {typed} is near and switched on. Looking again.", file=sys.stderr)
    return await _ask_which()


async def _typed_line() -> str:
    """Unlike `input`, this lets the gateway be stopped while it waits."""
    loop, is_typed = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(sys.stdin, is_typed.set)
    try:
        await is_typed.wait()
    finally:
        loop.remove_reader(sys.stdin)
    return sys.stdin.readline()


async def _find(wanted: str) -> BLEDevice:
    def is_wanted(device: BLEDevice, *_: object) -> bool:
        return wanted in (device.address.upper(), _printed_id(device))

    if found := await BleakScanner.find_device_by_filter(is_wanted, SCAN_S):
        return found
    # The system keeps the link of a gateway that was killed, and a linked band does not advertise.
    adapter = await BleakAdapter.get()
    for device in filter(is_wanted, await adapter.get_connected_devices([pmd.SERVICE])):
        return device
    raise BandTrouble(f"The band {wanted} is not near, is switched off, or is connected elsewhere.")


def _printed_id(device: BLEDevice) -> str:
    name = device.name or ""
    return name.split()[-1].upper() if name.startswith("Polar") else ""


class Link:
    """One connection, from its start until it drops or falls silent."""

    def __init__(self, courier: Courier) -> None:
        self.courier = courier
        self.sent = 0
        self._about: dict[str, Any] = {"link": uuid.uuid4().hex, "replies": []}
        self._frames: list[tuple[float, str]] = []
        self._replies: asyncio.Queue[bytes] = asyncio.Queue()
        # None says that the link has dropped.
        self._arrivals: asyncio.Queue[tuple[float, bytes] | None] = asyncio.Queue()

    async def stream(self, device: BLEDevice) -> None:
        client = BleakClient(device, lambda _: self._arrivals.put_nowait(None))
        try:
            async with asyncio.timeout(SETUP_S):
                await client.connect()
                await self._start(client)
            self.courier.spool.note("band", name := _printed_id(device) or device.address)
            logger.info("Connected to the band %s.", name)
            await self._pass_on(client)
        except TimeoutError:
            raise BandTrouble("The band has gone silent.") from None
        finally:
            self._end_batch()
            with suppress(BleakError, OSError, EOFError):
                await asyncio.wait_for(client.disconnect(), SILENT_S)

    async def _start(self, client: BleakClient) -> None:
        if not client.services.get_service(pmd.SERVICE):
            raise BandTrouble("This device offers no raw signal; use a Verity Sense or an OH1.")
        await client.start_notify(pmd.CONTROL_POINT, lambda _, data: self._replies.put_nowait(bytes(data)))
        await client.start_notify(
            pmd.DATA, lambda _, data: self._arrivals.put_nowait((self.courier.clock.now(), bytes(data)))
        )
        await self._begin(client, Measurement.PPG)
        try:
            await self._begin(client, Measurement.ACC)
        except BandTrouble as trouble:
            logger.warning("%s Going on with the pulse alone.", trouble)

    async def _begin(self, client: BleakClient, measurement: Measurement) -> None:
        # It may still be running from a link that dropped.
        await self._ask(client, bytes([Op.STOP, measurement]))
        offered = _done(await self._ask(client, bytes([Op.SETTINGS, measurement])))
        started = await self._ask(client, pmd.start_command(measurement, pmd.read_settings(offered.body)))
        self._about["replies"].append((bytes([pmd.REPLY, *_done(started)[:4]]) + started.body).hex())

    async def _ask(self, client: BleakClient, command: bytes) -> pmd.Reply:
        await client.write_gatt_char(pmd.CONTROL_POINT, command, response=True)
        body = b""
        while True:
            if (data := await self._replies.get()).startswith(bytes([pmd.REPLY]) + command[:2]):
                reply = pmd.read_reply(data)
                body += reply.body
                if not reply.more:
                    return reply._replace(body=body)

    async def _pass_on(self, client: BleakClient) -> None:
        clock = asyncio.get_running_loop().time
        number, battery_due = None, clock()
        async with asyncio.timeout(SILENT_S) as silence:
            while arrival := await self._arrivals.get():
                arrived, frame = arrival
                self._frames.append((round(arrived, 3), frame.hex()))
                if frame and frame[0] & 0x3F == Measurement.PPG:
                    silence.reschedule(clock() + SILENT_S)
                if clock() >= battery_due:
                    battery_due = clock() + BATTERY_S
                    await self._read_battery(client)
                before, number = number, (self.courier.clock.on_site(arrived) - AFTER_TENS_S) // BATCH_S
                if before not in (None, number):
                    self._end_batch()
                    self.courier.check()
        raise BandTrouble("The link to the band dropped.")

    async def _read_battery(self, client: BleakClient) -> None:
        with suppress(BleakError, IndexError):
            if (level := (await client.read_gatt_char(BATTERY_LEVEL))[0]) <= 100:
                self._about["battery"] = level

    def _end_batch(self) -> None:
        if self._frames:
            self.courier.add("polar", {**self._about, "first": self.sent, "frames": self._frames})
            self.sent, self._frames = self.sent + len(self._frames), []


def _done(reply: pmd.Reply) -> pmd.Reply:
    if reply.status != Status.DONE:
        refusal = f"The band will not send {Measurement(reply.measurement).name} (status {reply.status})."
        raise BandTrouble(TROUBLES.get(reply.status, refusal))
    return reply

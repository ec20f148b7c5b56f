"""Puts simulated bands behind bleak, as a backend, in an event loop whose waits take no time."""

import asyncio
import selectors
import time

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError

from tests.polar_band import BATTERY, BATTERY_LEVEL, CONTROL_POINT, DATA, SERVICE


class Hurried(asyncio.DefaultEventLoopPolicy):
    """Where its loop would wait, it moves the frozen clock on."""

    def __init__(self, time_machine):
        super().__init__()
        self.time_machine = time_machine

    def new_event_loop(self):
        shift, began = self.time_machine.shift, time.time_ns()

        class Selector(selectors.DefaultSelector):
            def select(self, timeout=None):
                shift(timeout + 1e-6 if timeout else 0)
                return super().select(0)

        loop = asyncio.SelectorEventLoop(Selector())
        loop.time = lambda: (time.time_ns() - began) / 1e9
        return loop


class Radio:
    """`events` maps a second to what happens then. At `seconds`, the gateway is interrupted.

    Bands that are `linked` to the system do not advertise.
    """

    def __init__(self, monkeypatch, *bands, seconds, events=None, linked=False):
        self.bands, self.seconds, self.events = bands, seconds, events or {}
        self.client, self.connections, self.air = None, 0, None
        monkeypatch.setattr("bleak.get_platform_scanner_backend_type", lambda: (self.scanner, "simulated"))
        monkeypatch.setattr("bleak.get_platform_client_backend_type", lambda: (self.connection, "simulated"))
        monkeypatch.setattr("bleak.get_platform_adapter_backend_type", lambda: (self, "simulated"))
        self.linked = linked

    async def get(self, **_):
        return self

    async def get_connected_devices(self, uuids):
        return [BLEDevice(band.address, band.name, band) for band in self.bands if self.linked]

    def scanner(self, callback, uuids, *_, **__):
        self.air = self.air or asyncio.create_task(self.run(asyncio.current_task()))
        return Scanner(() if self.linked else self.bands, callback, uuids)

    def connection(self, device, **options):
        self.client, self.connections = Client(device, **options), self.connections + 1
        return self.client

    def drop(self):
        self.client.drop()

    async def run(self, gateway):
        loop = asyncio.get_running_loop()
        for second in range(self.seconds):
            self.events.get(second, lambda: None)()
            for band in self.bands:
                for arrives, frame in band.run(1):
                    loop.call_at(arrives, self.client.notify, DATA, frame)
            await asyncio.sleep(second + 1 - loop.time())
        gateway.cancel()


class Scanner(BaseBleakScanner):
    def __init__(self, bands, *arguments):
        super().__init__(*arguments)
        self.bands = bands

    async def start(self):
        asyncio.get_running_loop().call_later(0.5, self.advertise)

    async def stop(self):
        pass

    def advertise(self):
        for band in self.bands:
            data = AdvertisementData(band.name, {}, {}, [], None, -60, ())
            device = self.create_or_update_device(band.address, band.address, band.name, band, data)
            self.call_detection_callbacks(device, data)


class Client(BaseBleakClient):
    mtu_size, is_connected = 232, False

    def __init__(self, device, **options):
        super().__init__(device, **options)
        self.band, self.listeners = device.details, {}

    async def connect(self, pair, **_):
        self.services, handles = BleakGATTServiceCollection(), iter(range(9))
        for uuid, characteristics in {SERVICE: (CONTROL_POINT, DATA), BATTERY: (BATTERY_LEVEL,)}.items():
            self.services.add_service(service := BleakGATTService(None, next(handles), uuid))
            for each in characteristics:
                self.services.add_characteristic(
                    BleakGATTCharacteristic(None, next(handles), each, [], lambda: 229, service)
                )
        self.is_connected = True

    async def disconnect(self):
        self.is_connected, self.listeners = False, {}
        self.band.stop()

    def drop(self):
        """The band goes on measuring, as if it had not noticed."""
        self.is_connected, self.listeners = False, {}
        self.band = type(self.band)(self.band.signals)
        self._disconnected_callback()

    def notify(self, uuid, data):
        if uuid in self.listeners:
            self.listeners[uuid](bytearray(data))

    async def start_notify(self, characteristic, callback, **_):
        self.listeners[characteristic.uuid] = callback

    async def write_gatt_char(self, characteristic, data, response):
        assert (characteristic.uuid, response) == (CONTROL_POINT, True)
        for reply in self.band.answer(bytes(data)):
            asyncio.get_running_loop().call_soon(self.notify, CONTROL_POINT, reply)

    async def read_gatt_char(self, characteristic, **_):
        assert characteristic.uuid == BATTERY_LEVEL
        return bytearray([self.band.battery])

    async def unused(self, *_, **__):
        raise BleakError("Not simulated")

    pair = unpair = stop_notify = read_gatt_descriptor = write_gatt_descriptor = unused

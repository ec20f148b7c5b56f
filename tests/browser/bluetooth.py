"""Puts a simulated band behind Chromium's own Web Bluetooth, through its DevTools emulation."""

import base64

from tests.polar_band import BATTERY, BATTERY_LEVEL, CONTROL_POINT, DATA, SERVICE

_SERVICES = {
    SERVICE: {CONTROL_POINT: ("read", "write", "indicate"), DATA: ("notify",)},
    BATTERY: {BATTERY_LEVEL: ("read",)},
}
# The emulation has no command that delivers a notification, so the event is raised on the real object.
_NOTIFICATIONS = """
    const subscribed = {};
    const prototype = BluetoothRemoteGATTCharacteristic.prototype;
    const start = prototype.startNotifications;
    prototype.startNotifications = async function () {
        return (subscribed[this.uuid] = await start.call(this));
    };
    window.notify = (uuid, packets) => packets.forEach((bytes) => {
        const value = new DataView(Uint8Array.from(bytes).buffer);
        Object.defineProperty(subscribed[uuid], "value", { value, configurable: true });
        subscribed[uuid].dispatchEvent(new Event("characteristicvaluechanged"));
    });
"""


class Bluetooth:
    def __init__(self, browser, page, band):
        self.page, self.band = page, band
        self._uuids = {}
        page.add_init_script(f"if (navigator.bluetooth) {{ {_NOTIFICATIONS} }}")
        self._radio = browser.new_browser_cdp_session()
        self._radio.on("BluetoothEmulation.gattOperationReceived", self._connect_or_discover)
        self._radio.on("BluetoothEmulation.characteristicOperationReceived", self._read_or_write)
        self._send("enable", state="powered-on", leSupported=True)
        known = {"name": band.name, "manufacturerData": [], "knownServiceUuids": []}
        self._send("simulatePreconnectedPeripheral", address=band.address, **known)
        self._chooser = page.context.new_cdp_session(page)
        self._chooser.on("DeviceAccess.deviceRequestPrompted", self._choose)
        self._chooser.send("DeviceAccess.enable")
        self._prompts = set()

    def notify(self, uuid, packets):
        self.page.evaluate(
            "([uuid, packets]) => notify(uuid, packets)", [uuid, [list(one) for one in packets]]
        )

    def drop(self):
        self.band.stop()
        self._send("simulateGATTDisconnection", address=self.band.address)

    def close(self):
        self._send("disable")

    def _send(self, command, **parameters):
        return self._radio.send(f"BluetoothEmulation.{command}", parameters)

    def _choose(self, prompt):
        if prompt["devices"] and prompt["id"] not in self._prompts:
            self._prompts.add(prompt["id"])
            choice = {"id": prompt["id"], "deviceId": prompt["devices"][0]["id"]}
            self._chooser.send("DeviceAccess.selectPrompt", choice)

    def _connect_or_discover(self, event):
        if event["type"] == "discovery":
            self._add_services()
        self._send("simulateGATTOperationResponse", **event, code=0)

    def _add_services(self):
        for uuid, characteristics in _SERVICES.items():
            service = self._send("addService", address=self.band.address, serviceUuid=uuid)
            for each, can in characteristics.items():
                properties = dict.fromkeys(can, True)
                added = self._send(
                    "addCharacteristic", **service, characteristicUuid=each, properties=properties
                )
                self._send("addDescriptor", **added, descriptorUuid="00002902-0000-1000-8000-00805f9b34fb")
                self._uuids[added["characteristicId"]] = each

    def _read_or_write(self, event):
        answer = {"characteristicId": event["characteristicId"], "type": event["type"], "code": 0}
        if event["type"] == "read":
            assert self._uuids[event["characteristicId"]] == BATTERY_LEVEL
            answer["data"] = base64.b64encode(bytes([self.band.battery])).decode()
        self._send("simulateCharacteristicOperationResponse", **answer)
        if event["type"] == "write":
            self.notify(CONTROL_POINT, self.band.answer(base64.b64decode(event["data"])))

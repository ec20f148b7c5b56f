// Keeps a Polar band streaming over Web Bluetooth. Its frames are passed on unread: the server decodes them.
"use strict";

const PMD = {
  service: "fb005c80-02e7-f387-1cad-8acd2d8df0c8",
  controlPoint: "fb005c81-02e7-f387-1cad-8acd2d8df0c8",
  data: "fb005c82-02e7-f387-1cad-8acd2d8df0c8",
  ppg: 1, acc: 2,
  settings: 1, start: 2, stop: 3,
  reply: 0xf0,
  // The bytes of one value of each setting: rate, bits, range, channels.
  sizes: { 0: 2, 1: 2, 2: 2, 4: 1 },
  troubles: { 2: "unsuitable", 3: "unsuitable", 10: "small-packets", 13: "charging" },
};

class BandRefusal extends Error {}

// Chrome drops a band that has been away for some minutes, or whose permission was taken back. From then on it
// fails in these ways even with the band beside it, until a person chooses the band again.
const isForgotten = (error) => error.name === "SecurityError" || /no longer in range/i.test(error.message);

class Band {
  static SILENT_MS = 10_000;
  static SETUP_MS = 40_000;
  static RETRY_MS = 3_000;
  static BATTERY_MS = 300_000;

  /** Asks the person which band. Only works during a tap. */
  static async choose(listener) {
    const device = await navigator.bluetooth.requestDevice({
      filters: [{ namePrefix: "Polar" }],
      optionalServices: [PMD.service, "battery_service"],
    });
    return new Band(device, listener);
  }

  /** `listener` hears of each new link, frame, battery level and trouble, and if the band is forgotten. */
  constructor(device, listener) {
    this.device = device;
    this.listener = listener;
    this.wanted = true;
  }

  async run() {
    while (this.wanted) {
      this.attempt = new AbortController();
      const { signal } = this.attempt;
      const ended = new Promise((resolve) => signal.addEventListener("abort", resolve));
      this.device.addEventListener("gattserverdisconnected", () => this.attempt.abort(), { signal });
      this.expectWithin(Band.SETUP_MS);
      let trouble = "lost";
      try {
        await Promise.race([this.start(signal), ended]);
        await ended;
      } catch (error) {
        if (error instanceof BandRefusal) trouble = error.message;
        else if (isForgotten(error)) trouble = "forgotten";
      }
      this.attempt.abort();
      clearTimeout(this.watchdog);
      this.device.gatt.disconnect();
      if (!this.wanted) return;
      if (trouble === "forgotten") return this.listener.forgotten();
      this.listener.trouble(trouble);
      await new Promise((resolve) => setTimeout(resolve, Band.RETRY_MS));
    }
  }

  stop() {
    this.wanted = false;
    this.attempt?.abort();
  }

  // A link can stay up and go silent, and connecting can hang.
  expectWithin(ms) {
    clearTimeout(this.watchdog);
    this.watchdog = setTimeout(() => this.attempt.abort(), ms);
  }

  async start(signal) {
    const server = await this.device.gatt.connect();
    if (signal.aborted) {
      if (!this.wanted) server.disconnect();
      return;
    }
    const service = await server.getPrimaryService(PMD.service).catch((error) => {
      throw error.name === "NotFoundError" ? new BandRefusal("unsuitable") : error;
    });
    const control = await service.getCharacteristic(PMD.controlPoint);
    const data = await service.getCharacteristic(PMD.data);
    // Frames are passed on once all the replies are known, since one holds the scale of acceleration.
    let started = false;
    let batteryAt = -Infinity;
    Band.listen(data, signal, (frame) => {
      if (!started) return;
      if ((frame[0] & 0x3f) === PMD.ppg) this.expectWithin(Band.SILENT_MS);
      this.listener.frame(frame);
      if (performance.now() - batteryAt < Band.BATTERY_MS) return;
      batteryAt = performance.now();
      this.readBattery(server);
    });
    await control.startNotifications();
    await data.startNotifications();
    const replies = [await this.begin(control, PMD.ppg, signal)];
    try {
      replies.push(await this.begin(control, PMD.acc, signal));
    } catch (error) {
      // A pulse without movement is still worth having.
      if (!(error instanceof BandRefusal)) throw error;
    }
    signal.throwIfAborted();
    this.listener.link(replies);
    this.expectWithin(Band.SILENT_MS);
    started = true;
  }

  async begin(control, measurement, signal) {
    const ask = (...command) => Band.ask(control, command, signal);
    const done = (reply) => {
      if (reply[3] === 0) return reply;
      throw new BandRefusal(PMD.troubles[reply[3]] ?? "refused");
    };
    // It may still be running from a link that dropped.
    await ask(PMD.stop, measurement);
    const offered = done(await ask(PMD.settings, measurement)).slice(5);
    const chosen = [];
    for (let at = 0; offered[at] in PMD.sizes; at += 2 + offered[at + 1] * PMD.sizes[offered[at]]) {
      const first = offered.slice(at + 2, at + 2 + PMD.sizes[offered[at]]);
      if (offered[at + 1]) chosen.push(offered[at], 1, ...first);
    }
    return done(await ask(PMD.start, measurement, ...chosen));
  }

  async readBattery(server) {
    try {
      const service = await server.getPrimaryService("battery_service");
      const level = (await (await service.getCharacteristic("battery_level")).readValue()).getUint8(0);
      if (level <= 100) this.listener.battery(level);
    } catch {
      // Then it stays unknown.
    }
  }

  /** Writes a command, and gives its reply with all its parts joined. */
  static async ask(control, command, signal) {
    signal.throwIfAborted();
    let whole = null;
    const replied = new Promise((resolve) => {
      const stop = Band.listen(control, signal, (part) => {
        if (part[0] !== PMD.reply || part[1] !== command[0] || part[2] !== command[1]) return;
        whole = [...(whole ?? [...part.slice(0, 4), 0]), ...part.slice(5)];
        if (part[4]) return;
        stop();
        resolve(whole);
      });
    });
    await control.writeValueWithResponse(Uint8Array.from(command));
    return replied;
  }

  static listen(characteristic, signal, hear) {
    const heard = ({ target: { value } }) => {
      hear([...new Uint8Array(value.buffer, value.byteOffset, value.byteLength)]);
    };
    characteristic.addEventListener("characteristicvaluechanged", heard, { signal });
    return () => characteristic.removeEventListener("characteristicvaluechanged", heard);
  }
}

// How far the phone's clock is from the server's. Frames are stamped by the phone, and dated as they are sent.
"use strict";

class Clock {
  // The server's clock is only known to the second, and less well after a slow answer.
  static SLACK_MS = 6_000;
  static QUICK_MS = 3_000;

  constructor() {
    // As the server last showed it, in milliseconds.
    this.error = null;
    // A period lasts until the clock jumps against the page's timer: it was set, or the phone slept.
    this.errorOfPeriod = new Map();
    this.offset = Infinity;
  }

  get period() {
    const offset = Date.now() - performance.now();
    if (Math.abs(offset - this.offset) > Clock.QUICK_MS) [this.offset, this.name] = [offset, `${Math.random()}`];
    return this.name;
  }

  get isChecked() {
    return this.errorOfPeriod.has(this.period);
  }

  /** Unix seconds by the server's clock, as far as it is known. */
  onServer() {
    return (Date.now() + (this.error ?? 0)) / 1000;
  }

  /** Learns from an answer that has just come. `askedAt` is by `performance.now`. */
  compare(response, askedAt) {
    const error = Date.parse(response.headers.get("Date")) + 500 - Date.now();
    const slack = Clock.SLACK_MS + Math.max(0, performance.now() - askedAt - Clock.QUICK_MS);
    this.error ??= 0;
    if (Math.abs(error - this.error) > slack) this.error = error;
    this.errorOfPeriod.set(this.period, this.error);
  }

  /** What is kept with a batch of that period, so that it can be dated even after a reload. */
  note(period) {
    return { period, isChecked: this.errorOfPeriod.has(period), error: this.errorOfPeriod.get(period) ?? this.error };
  }

  /** The batch with the server's times, or null if they cannot be known. The clock must have been checked. */
  dated({ clock: noted = { isChecked: true, error: 0 }, ...batch }) {
    // A clock that is as far out after a period as it was before it was not set in between.
    const isUnchanged = noted.error !== null && Math.abs(noted.error - this.error) <= Clock.SLACK_MS;
    const error = this.errorOfPeriod.get(noted.period) ?? (noted.isChecked || isUnchanged ? noted.error : null);
    if (error === null) return null;
    return { ...batch, frames: batch.frames.map(([arrived, frame]) => [arrived + error / 1000, frame]) };
  }
}

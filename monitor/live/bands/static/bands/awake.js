// Keeps the screen on, since a dark one stops the page. The phone may take that back at any time.
"use strict";

class Awake {
  static RETRY_MS = 5_000;

  /** `warning` is shown whenever the screen should stay on, but may not. */
  constructor(warning) {
    this.warning = warning;
    this.wanted = false;
    this.lock = null;
    this.asking = false;
    document.addEventListener("visibilitychange", () => this.update());
    setInterval(() => this.update(), Awake.RETRY_MS);
  }

  want(wanted) {
    this.wanted = wanted;
    this.update();
  }

  get isHeld() {
    return this.lock?.released === false;
  }

  async update() {
    if (this.asking) return;
    if (this.wanted && !this.isHeld && !document.hidden) {
      this.asking = true;
      this.lock = await navigator.wakeLock?.request("screen").catch(() => null);
      this.asking = false;
      this.lock?.addEventListener("release", () => (this.warning.hidden = !this.wanted));
    }
    if (!this.wanted && this.isHeld) this.lock.release();
    this.warning.hidden = !this.wanted || this.isHeld;
  }
}

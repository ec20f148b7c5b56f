// Plays out the pulse wave that the server found in each batch, so what is seen has also arrived.
"use strict";

class Wave {
  static FS = 25;
  static SHOWN = 6 * Wave.FS;

  constructor(line) {
    this.line = line;
    this.clear();
  }

  clear() {
    clearInterval(this.timer);
    this.timer = null;
    this.level = null;
    this.shown = [];
    this.waiting = [];
    this.line.setAttribute("points", "");
  }

  /** Whatever is left of the last batch is shown at once, so that the wave never falls behind. */
  add(samples) {
    this.advance(this.waiting.length);
    this.waiting = [...samples];
    this.timer ??= setInterval(() => this.advance(2), 2000 / Wave.FS);
  }

  advance(count) {
    if (!this.waiting.length) return;
    for (const sample of this.waiting.splice(0, count)) {
      // The baseline wanders by many pulse heights, and jumps when another light is chosen.
      const jumped = this.level === null || Math.abs(sample - this.level) > 0.05 * Math.abs(this.level);
      this.level = jumped ? sample : this.level + 0.12 * (sample - this.level);
      this.shown.push(sample - this.level);
    }
    this.shown = this.shown.slice(-Wave.SHOWN);
    const height = Math.max(1, ...this.shown.map(Math.abs));
    const points = this.shown.map((value, n) => `${n},${((-45 * value) / height).toFixed(1)}`);
    this.line.setAttribute("points", points.join(" "));
  }
}

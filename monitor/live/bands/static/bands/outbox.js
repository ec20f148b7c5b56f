// Keeps one patient's batches of frames in the browser until the server has stored them.
"use strict";

class Outbox {
  // About five minutes' worth, when catching up.
  static MOST_FRAMES = 600;
  static MOST_BATCHES = 30;
  static TIMEOUT_MS = 30_000;
  // The server's clock is only known to the second, and less well after a slow answer.
  static CLOCK_SLACK_MS = 6_000;
  static QUICK_MS = 3_000;

  /** `listener` hears of each batch that was stored or refused, of a failure, and of the key's end. */
  constructor(url, patient, listener) {
    this.url = url;
    this.name = `breathboard-band-${patient}`;
    this.listener = listener;
    this.skew = 0;
    this.sending = false;
    this.again = false;
    this.pausedUntil = 0;
    // For whatever the browser would not store.
    this.inMemory = [];
    try {
      this.key = localStorage.getItem(this.name);
    } catch {
      this.key = null;
    }
    this.database = new Promise((resolve, reject) => {
      const opening = indexedDB.open(this.name);
      opening.onupgradeneeded = () => opening.result.createObjectStore("batches", { autoIncrement: true });
      opening.onsuccess = () => resolve(opening.result);
      opening.onerror = () => reject(opening.error);
    }).catch(() => null);
  }

  /** Unix seconds by the server's clock, since a phone's may be wrong. */
  now() {
    return (Date.now() + this.skew) / 1000;
  }

  keep(key) {
    this.key = key;
    try {
      if (key) localStorage.setItem(this.name, key);
      else localStorage.removeItem(this.name);
    } catch {
      // Then it lasts as long as the page.
    }
  }

  async add(batch) {
    if (this.inMemory.length || !(await this.stored((store) => store.add(batch)))) this.inMemory.push(batch);
    return this.send();
  }

  /** Sends everything, oldest first, until something fails. The next batch tries again. */
  async send() {
    this.again = true;
    if (this.sending || Date.now() < this.pausedUntil) return;
    this.sending = true;
    try {
      while (this.key && this.again) {
        this.again = false;
        const { batch, remove } = await this.oldest();
        if (!batch) continue;
        const { status, answer } = await this.post(batch);
        if (![202, 413, 422].includes(status)) return this.key && this.listener.failed();
        await remove();
        if (status === 202) this.listener.stored(batch, answer);
        else this.listener.refused(answer.detail);
        this.again = true;
      }
    } finally {
      this.sending = false;
    }
  }

  /** Finds out whether the key still works, and what the time is. */
  async check() {
    if (this.key) await this.post({ link: "check", first: 0, frames: [] });
  }

  /** The status is 0 unless the answer came from Breathboard itself, and not from a Wi-Fi's sign-in page. */
  async post(body, url = this.url) {
    const sentAt = Date.now();
    const key = this.key;
    let response, answer;
    try {
      response = await fetch(url, {
        method: "POST",
        headers: { Authorization: `Bearer ${key}`, "Content-Type": "application/json" },
        body: JSON.stringify(body),
        credentials: "omit",
        redirect: "error",
        signal: AbortSignal.timeout(Outbox.TIMEOUT_MS),
      });
      answer = await response.json();
    } catch {
      return { status: 0 };
    }
    this.setClock(response, sentAt);
    if (response.status === 429) this.pausedUntil = Date.now() + 1000 * (response.headers.get("Retry-After") ?? 0);
    if (response.status === 401 && key === this.key) {
      // It may have been removed because the band was on somebody else, so nothing of its is sent later.
      this.keep(null);
      this.inMemory = [];
      await this.stored((store) => store.clear());
      this.listener.ended();
    }
    return { status: response.status, answer };
  }

  setClock(response, sentAt) {
    const skew = Date.parse(response.headers.get("Date")) + 500 - Date.now();
    const slack = Outbox.CLOCK_SLACK_MS + Math.max(0, Date.now() - sentAt - Outbox.QUICK_MS);
    if (Math.abs(skew - this.skew) > slack) this.skew = skew;
  }

  /** The oldest batches that follow one another, as one. */
  async oldest() {
    const most = Outbox.MOST_BATCHES;
    const [kept, keys] = (await this.stored((store) => [store.getAll(null, most), store.getAllKeys(null, most)])) ?? [[]];
    const [first, ...others] = kept.length ? kept : this.inMemory.slice(0, most);
    if (!first) return {};
    let batch = first;
    let count = 1;
    for (const next of others) {
      const follows = next.link === batch.link && next.first === batch.first + batch.frames.length;
      if (!follows || batch.frames.length >= Outbox.MOST_FRAMES) break;
      batch = { ...next, first: batch.first, frames: [...batch.frames, ...next.frames] };
      count += 1;
    }
    const forget = () => this.stored((store) => store.delete(IDBKeyRange.upperBound(keys[count - 1])));
    return { batch, remove: kept.length ? forget : () => this.inMemory.splice(0, count) };
  }

  /** The results of some requests in one transaction, or null if the browser could not carry it out. */
  async stored(makeRequests) {
    try {
      const transaction = (await this.database).transaction("batches", "readwrite");
      const requests = [makeRequests(transaction.objectStore("batches"))].flat();
      await new Promise((resolve, reject) => {
        transaction.oncomplete = resolve;
        transaction.onabort = reject;
      });
      return requests.map((request) => request.result);
    } catch {
      return null;
    }
  }
}

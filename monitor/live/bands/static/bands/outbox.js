// Keeps one patient's batches of frames in the browser until the server has stored them.
"use strict";

class Outbox {
  // About five minutes' worth, when catching up.
  static MOST_FRAMES = 600;
  static MOST_BATCHES = 30;
  static TIMEOUT_MS = 30_000;

  /** `listener` hears of each batch that was stored, refused or set aside, of a failure, and of the key's end. */
  constructor(url, patient, listener) {
    this.url = url;
    this.name = `breathboard-band-${patient}`;
    this.listener = listener;
    this.clock = new Clock();
    this.sending = false;
    this.again = false;
    this.pausedUntil = 0;
    // For whatever the browser would not store.
    this.inMemory = [];
    // Stored batches up to this key are set aside, and looked at again when the page is next opened.
    this.asideUntil = 0;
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

  keep(key) {
    this.key = key;
    try {
      if (key) localStorage.setItem(this.name, key);
      else localStorage.removeItem(this.name);
    } catch {
      // Then it lasts as long as the page.
    }
  }

  /** Its frames are stamped by the phone's clock, all in that period of it. */
  async add({ period, ...stamped }) {
    const batch = { ...stamped, clock: this.clock.note(period) };
    if (this.inMemory.length || !(await this.stored((store) => store.add(batch)))) this.inMemory.push(batch);
    return this.send();
  }

  /** Sends everything, oldest first, until something fails. The next batch tries again. */
  async send() {
    this.again = true;
    if (this.sending || performance.now() < this.pausedUntil) return;
    this.sending = true;
    try {
      while (this.key && this.again) {
        this.again = false;
        const { batch, remove, setAside } = await this.oldest();
        if (!batch) continue;
        if (!this.clock.isChecked) await this.check();
        if (!this.key || !this.clock.isChecked) return this.key && this.listener.failed();
        const dated = this.clock.dated(batch);
        const { status, answer } = dated ? await this.post(dated) : {};
        if (dated && ![202, 413, 422].includes(status)) return this.key && this.listener.failed();
        // A batch from before the page noted its clock may have been refused only for its time.
        if (!dated || (status === 422 && !batch.clock)) {
          setAside();
          this.listener.setAside();
        } else {
          await remove();
          if (status === 202) this.listener.stored(dated, answer);
          else this.listener.refused(answer.detail);
        }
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
    const sentAt = performance.now();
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
    this.clock.compare(response, sentAt);
    if (response.status === 429) this.pausedUntil = performance.now() + 1000 * (response.headers.get("Retry-After") ?? 0);
    if (response.status === 401 && key === this.key) {
      // It may have been removed because the band was on somebody else, so nothing of its is sent later.
      this.keep(null);
      this.inMemory = [];
      await this.stored((store) => store.clear());
      this.listener.ended();
    }
    return { status: response.status, answer };
  }

  /** The oldest batches that follow one another, as one. */
  async oldest() {
    const most = Outbox.MOST_BATCHES;
    const range = IDBKeyRange.lowerBound(this.asideUntil, true);
    const [kept, keys] = (await this.stored((store) => [store.getAll(range, most), store.getAllKeys(range, most)])) ?? [[]];
    const [first, ...others] = kept.length ? kept : this.inMemory.slice(0, most);
    if (!first) return {};
    let batch = first;
    let count = 1;
    for (const next of others) {
      const follows = next.link === batch.link && next.first === batch.first + batch.frames.length;
      if (!follows || next.clock?.period !== batch.clock?.period || batch.frames.length >= Outbox.MOST_FRAMES) break;
      batch = { ...next, first: batch.first, frames: [...batch.frames, ...next.frames] };
      count += 1;
    }
    const drop = () => this.inMemory.splice(0, count);
    if (!kept.length) return { batch, remove: drop, setAside: drop };
    return {
      batch,
      remove: () => this.stored((store) => store.delete(IDBKeyRange.bound(keys[0], keys[count - 1]))),
      setAside: () => (this.asideUntil = keys[count - 1]),
    };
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

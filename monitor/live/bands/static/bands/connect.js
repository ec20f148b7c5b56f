// The Connect page: joins the band to the outbox, and says in a few words how things stand.
"use strict";

const page = document.getElementById("connect");
const byId = (id) => document.getElementById(id);
const hex = (bytes) => bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");

// While the band is being fitted, the wave should follow the arm closely.
const FITTING_S = 120, FITTING_BATCH_S = 2, BATCH_S = 10;
// Batches end this long after the clock's tens of seconds, so a minute is complete as soon as it can be.
const AFTER_TENS_S = 2;
const FRESH_S = 30;
const LOW_BATTERY = 20;

let band = null;
let batch = null;
let batchNumber = 0;
let fittingUntil = 0;
let unanswered = null;
const wave = new Wave(byId("wave"));
const awake = new Awake(byId("may-sleep"));

function show(state, detail = "") {
  if (page.dataset.state !== state) {
    page.dataset.state = state;
    for (const part of page.querySelectorAll("[data-when]")) {
      part.hidden = !part.dataset.when.split(" ").includes(state);
    }
  }
  byId("detail").textContent = detail;
  byId("running").hidden = !band;
  byId("start").hidden = Boolean(band) || ["no-bluetooth", "insecure", "signed-out"].includes(state);
  if (!["checking", "sending", "no-pulse"].includes(state)) wave.clear();
}

const outbox = new Outbox(page.dataset.frames, page.dataset.patient, {
  stored({ link, frames }, answer) {
    if (!outbox.inMemory.length) showIfKept();
    if (!band || link !== batch?.link) return;
    clearTimeout(unanswered);
    unanswered = setTimeout(() => batch && show("offline"), FRESH_S * 1000);
    if (outbox.clock.onServer() - frames.at(-1)[0] > FRESH_S) return show("catching-up");
    show({ true: "sending", false: "no-pulse", null: "checking" }[answer.shows_pulse]);
    wave.add(answer.wave);
  },
  refused: (detail) => batch && show("refused", detail),
  setAside: () => (byId("undated").hidden = false),
  failed() {
    showIfKept();
    if (batch) show("offline");
  },
  ended() {
    showIfKept();
    if (band) stop("ended");
  },
});

function showIfKept() {
  byId("kept").hidden = outbox.inMemory.length > 0;
  byId("not-kept").hidden = !byId("kept").hidden;
}

function endBatch() {
  if (!batch?.frames.length || !outbox.key) return;
  outbox.add(batch);
  batch = { ...batch, first: batch.first + batch.frames.length, frames: [] };
}

function endLink() {
  clearTimeout(unanswered);
  endBatch();
  batch = null;
}

const bandListener = {
  link(replies) {
    batch = { link: crypto.randomUUID(), first: 0, frames: [], replies: replies.map(hex) };
  },
  // Sent from here and not from a timer, which a hidden page runs only once a minute.
  frame(bytes) {
    // Not before: a link that stays silent must not look as if it were getting somewhere.
    if (!batch.first && !batch.frames.length) show("connecting");
    const { period } = outbox.clock;
    if (period !== batch.period) endBatch();
    batch.period = period;
    batch.frames.push([Date.now() / 1000, hex(bytes)]);
    const length = performance.now() < fittingUntil ? FITTING_BATCH_S : BATCH_S;
    const number = Math.floor((outbox.clock.onServer() - AFTER_TENS_S) / length);
    if (number !== batchNumber) endBatch();
    batchNumber = number;
  },
  battery(level) {
    if (batch) batch.battery = level;
    byId("battery").hidden = false;
    byId("battery-level").textContent = `${level}%`;
    byId("battery-low").hidden = level > LOW_BATTERY;
  },
  trouble(state) {
    endLink();
    show(state);
  },
  forgotten: () => stop("forgotten"),
};

function postSignedIn(url) {
  const options = { headers: { "X-CSRFToken": page.dataset.csrf }, redirect: "manual", signal: AbortSignal.timeout(Outbox.TIMEOUT_MS) };
  return fetch(url, { method: "POST", ...options }).catch(() => null);
}

/** Says why not, if there is none to be had. */
async function hasKey() {
  await outbox.check();
  if (outbox.key) return true;
  const sentAt = performance.now();
  const response = await postSignedIn(location.pathname);
  if (response?.status === 201) {
    outbox.clock.compare(response, sentAt);
    outbox.keep((await response.json()).key);
  } else if (response?.status === 409) show("not-allowed", (await response.json()).detail);
  else show(!response || response.status >= 500 ? "no-internet" : "signed-out");
  return Boolean(outbox.key);
}

async function start() {
  byId("start").disabled = true;
  try {
    const chosen = await Band.choose(bandListener);
    show("connecting");
    if (!(await hasKey())) return;
    band = chosen;
  } catch (error) {
    return show(error.name === "NotFoundError" ? "not-chosen" : "blocked");
  } finally {
    byId("start").disabled = false;
  }
  byId("band-name").textContent = band.device.name ?? "";
  fittingUntil = performance.now() + FITTING_S * 1000;
  show("connecting");
  awake.want(true);
  band.run();
}

function stop(state) {
  band.stop();
  band = null;
  endLink();
  // Nobody chose to stop a forgotten band, so the screen stays on to say so.
  awake.want(state === "forgotten");
  byId("battery").hidden = true;
  show(state);
}

async function takeBreak({ target }) {
  const { status } = await outbox.post({ minutes: Number(target.dataset.minutes) }, target.dataset.url);
  if (band) stop(status === 202 ? "break" : "stopped");
}

byId("start").addEventListener("click", start);
byId("break").addEventListener("click", takeBreak);
byId("stop").addEventListener("click", ({ target }) => window.confirm(target.dataset.ask) && stop("stopped"));
byId("dim").addEventListener("click", ({ target }) => {
  target.setAttribute("aria-pressed", document.documentElement.classList.toggle("night"));
});
// The page may be frozen or closed next.
document.addEventListener("visibilitychange", () => document.hidden && endBatch());
window.addEventListener("online", () => outbox.send());
// For what is left once the band has stopped.
setInterval(() => batch || outbox.send(), FRESH_S * 1000);
window.addEventListener("beforeunload", (event) => (band || outbox.inMemory.length) && event.preventDefault());

if (!window.isSecureContext) show("insecure");
else show(navigator.bluetooth ? "ready" : "no-bluetooth");
// The network may be gone by the time the band is connected, so the clock is checked now.
outbox.check().then(() => outbox.send());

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
let wakeLock = null;
let unanswered = null;
const wave = new Wave(byId("wave"));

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
    if (!band || link !== batch?.link) return;
    clearTimeout(unanswered);
    unanswered = setTimeout(() => batch && show("offline"), FRESH_S * 1000);
    if (outbox.now() - frames.at(-1)[0] > FRESH_S) return show("catching-up");
    show({ true: "sending", false: "no-pulse", null: "checking" }[answer.shows_pulse]);
    wave.add(answer.wave);
  },
  refused: (detail) => batch && show("refused", detail),
  failed: () => batch && show("offline"),
  ended() {
    if (band) stop("ended");
  },
});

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
    const now = outbox.now();
    batch.frames.push([now, hex(bytes)]);
    const number = Math.floor((now - AFTER_TENS_S) / (now < fittingUntil ? FITTING_BATCH_S : BATCH_S));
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
};

function postSignedIn(url) {
  return fetch(url, { method: "POST", headers: { "X-CSRFToken": page.dataset.csrf }, redirect: "manual" });
}

/** Says why not, if there is none to be had. */
async function hasKey() {
  await outbox.check();
  if (outbox.key) return true;
  const sentAt = Date.now();
  const response = await postSignedIn(location.pathname).catch(() => null);
  if (response?.status === 201) {
    outbox.setClock(response, sentAt);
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
  fittingUntil = outbox.now() + FITTING_S;
  show("connecting");
  stayAwake();
  band.run();
}

function stop(state) {
  band.stop();
  band = null;
  endLink();
  wakeLock?.release();
  byId("battery").hidden = true;
  show(state);
}

async function stayAwake() {
  if (!band || document.hidden || wakeLock?.released === false) return;
  wakeLock = await navigator.wakeLock?.request("screen").catch(() => null);
  byId("may-sleep").hidden = Boolean(wakeLock);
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
byId("sign-out")?.addEventListener("click", async ({ target }) => {
  await postSignedIn(target.dataset.url);
  target.parentElement.hidden = true;
});
document.addEventListener("visibilitychange", () => {
  // The page may be frozen or closed next.
  if (document.hidden) endBatch();
  else stayAwake();
});
window.addEventListener("online", () => outbox.send());
// For what is left once the band has stopped.
setInterval(() => batch || outbox.send(), FRESH_S * 1000);
window.addEventListener("beforeunload", (event) => band && event.preventDefault());

if (!window.isSecureContext) show("insecure");
else show(navigator.bluetooth ? "ready" : "no-bluetooth");
outbox.send();

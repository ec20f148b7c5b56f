// What every page needs: presses that survive a refresh, word of a refusal or a lost server, confirmations and printing.
"use strict";

// The page stands still during a press. Otherwise the button could be replaced, or another could slide under the finger.
// A tap's click comes a moment after the finger lifts, and so does the second half of a double click.
const AFTER_PRESS_MS = 500;
// Something left lying on the screen must not hold back an alarm.
const LONGEST_PRESS_MS = 5000;
const heldBack = new Map();
let pressTimer = null;

function holdStill(ms) {
  clearTimeout(pressTimer);
  pressTimer = setTimeout(() => {
    pressTimer = null;
    for (const change of heldBack.values()) change();
    heldBack.clear();
  }, ms);
}

// Makes a change that may move things now, or else after the press. Only the last change to each element is kept.
function betweenPresses(element, change) {
  if (pressTimer) heldBack.set(element, change);
  else change();
}

// The space bar, like a finger, presses a button only as it comes up.
const isSpaceBar = ({ key, repeat, target }) => key === " " && !repeat && target.matches("button, summary");
document.addEventListener("pointerdown", () => holdStill(LONGEST_PRESS_MS));
document.addEventListener("keydown", (event) => isSpaceBar(event) && holdStill(LONGEST_PRESS_MS));
document.addEventListener("keyup", (event) => isSpaceBar(event) && holdStill(AFTER_PRESS_MS));
for (const ending of ["pointerup", "pointercancel"]) document.addEventListener(ending, () => holdStill(AFTER_PRESS_MS));

// An answered button goes, and another takes its place. The second half of a slow double tap must not press that.
const DOUBLE_TAP_MS = 2000;
let lastAction = null;
document.addEventListener("click", (event) => {
  const action = event.target.closest("[hx-post]")?.getAttribute("hx-post");
  if (!action || !event.detail) return;
  const [x, y, timeStamp] = [event.clientX, event.clientY, performance.now()];
  const isRepeat = lastAction && timeStamp - lastAction.timeStamp < DOUBLE_TAP_MS && Math.hypot(x - lastAction.x, y - lastAction.y) < 20;
  if (isRepeat && action !== lastAction.action) {
    event.preventDefault();
    event.stopPropagation();
  } else lastAction = { action, x, y, timeStamp };
}, { capture: true });

const banner = document.getElementById("connection-lost");
let lastAnswer = new Date();
// The refreshes that failed last time. One that still works must not vouch for them.
const failing = new Set();

function showConnection(lost) {
  if (!lost) lastAnswer = new Date();
  const clock = { hour: "2-digit", minute: "2-digit", timeZoneName: "short" };
  banner.querySelector("time").textContent = lastAnswer.toLocaleTimeString("en-GB", clock);
  betweenPresses(banner, () => (banner.hidden = !lost));
  document.body.classList.toggle("offline", lost);
}

function noteOutcome({ elt, requestConfig }, failed) {
  const isRefresh = requestConfig.headers["X-Background"] && elt.hasAttribute("hx-target");
  if (failed && isRefresh) failing.add(elt);
  else failing.delete(elt);
  showConnection(failed || [...failing].some((poll) => poll.isConnected));
}

document.addEventListener("htmx:sendError", ({ detail }) => noteOutcome(detail, true));
document.addEventListener("htmx:timeout", ({ detail }) => noteOutcome(detail, true));
document.addEventListener("htmx:afterOnLoad", ({ detail }) => {
  // The patient has left the ward, which the whole page should say.
  if (detail.xhr.status === 404 && detail.requestConfig.headers["X-Background"]) return location.reload();
  // A refresh that is refused leaves the page just as out of date as one that never arrives.
  const refusedRefresh = detail.xhr.status >= 400 && detail.requestConfig.headers["X-Background"];
  noteOutcome(detail, detail.xhr.status >= 500 || Boolean(refusedRefresh));
});

// A poll names the version that its target shows, and the server answers 304 while that still holds.
const shownTags = new WeakMap();
document.addEventListener("htmx:configRequest", ({ detail }) => {
  const tag = detail.headers["X-Background"] && shownTags.get(detail.target);
  if (tag) detail.headers["If-None-Match"] = tag;
});
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const { elt: source, headers } = detail.requestConfig;
  if (detail.xhr.status === 304) detail.shouldSwap = false;
  if (detail.shouldSwap && pressTimer && headers["X-Background"]) {
    // It is asked for again, because the press may have changed the answer.
    detail.shouldSwap = false;
    betweenPresses(source, () => htmx.ajax("GET", source.getAttribute("hx-get"), { source }));
  }
  if (detail.shouldSwap) shownTags.set(detail.target, detail.xhr.getResponseHeader("ETag"));
});

const refusal = document.getElementById("refusal");
refusal.querySelector("button").addEventListener("click", () => (refusal.hidden = true));

function showRefusal(xhr) {
  if (xhr.status >= 200 && xhr.status < 400) return;
  const sentence = xhr.status < 500 && xhr.getResponseHeader("Content-Type")?.startsWith("text/plain") && xhr.responseText;
  refusal.querySelector("p").textContent = sentence || "That may not have been saved. Reload the page and check.";
  refusal.hidden = false;
}

// This listens to the request itself, because htmx tells only the button, which a refresh may have removed by then.
document.addEventListener("htmx:beforeSend", ({ detail: { xhr, requestConfig } }) => {
  if (requestConfig.verb === "get") return;
  refusal.hidden = true;
  xhr.addEventListener("loadend", () => showRefusal(xhr));
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
});

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-print]")) window.print();
});

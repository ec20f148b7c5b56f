// What every page needs: a loud banner when the server stops answering, confirmations and printing.
"use strict";

const banner = document.getElementById("connection-lost");
let lastAnswer = new Date();
// The refreshes that failed last time. One that still works must not vouch for them.
const failing = new Set();

function showConnection(lost) {
  if (!lost) lastAnswer = new Date();
  const clock = { hour: "2-digit", minute: "2-digit", timeZoneName: "short" };
  banner.querySelector("time").textContent = lastAnswer.toLocaleTimeString("en-GB", clock);
  banner.hidden = !lost;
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
  if (detail.xhr.status === 304) detail.shouldSwap = false;
  if (detail.shouldSwap) shownTags.set(detail.target, detail.xhr.getResponseHeader("ETag"));
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
});

// A double click on a form marked data-once must not save it twice.
let lastSent = -Infinity;
document.addEventListener("submit", (event) => {
  if (!("once" in event.target.dataset)) return;
  if (event.timeStamp - lastSent < 5000) event.preventDefault();
  else lastSent = event.timeStamp;
});

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-print]")) window.print();
});

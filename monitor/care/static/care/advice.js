// Keeps "ring now" up to date on a patient's pages. It never leaves the page, which would cut off an upload.
"use strict";

(() => {
  const advice = document.getElementById("advice");
  const lapsed = document.getElementById("advice-lapsed");

  async function ask() {
    const response = await fetch(advice.dataset.source, {
      headers: { "X-Background": "1" },
      redirect: "manual",
      signal: AbortSignal.timeout?.(15000),
    }).catch(() => null);
    lapsed.hidden = Boolean(response?.ok);
    if (!response?.ok) return;
    const { ring, html } = await response.json();
    // Only a change is drawn, so that a screen reader says it once and focus stays where it is.
    if (ring === advice.dataset.shown) return;
    advice.dataset.shown = ring;
    advice.innerHTML = html;
    if (ring) advice.scrollIntoView();
  }

  setInterval(() => document.hidden || ask(), 15000);
  document.addEventListener("visibilitychange", () => document.hidden || ask());
  document.body.addEventListener("readings-changed", ask);
})();

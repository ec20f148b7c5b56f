// Takes every name off the screen once the sign-in that drew this page is over.
// The page itself stays, because a browser may not let a new one sound the alarm until somebody touches it.
"use strict";

(() => {
  // Time enough for a poll to learn that the session has been used in another tab.
  const GRACE_MS = 15_000;

  const screen = document.getElementById("lock-screen");
  const drawn = JSON.parse(screen.dataset.signIn);
  let deadline = null;

  function lock() {
    document.removeEventListener("htmx:beforeOnLoad", noteAnswer);
    clearTimeout(deadline);
    for (const part of document.querySelectorAll(".site-nav, .site-user a")) part.remove();
    document.getElementById("refusal").hidden = true;
    document.getElementById("refusal").querySelector("p").textContent = "";
    document.dispatchEvent(new CustomEvent("locking", { detail: screen.content }));
    document.getElementById("main").replaceChildren(screen.content);
    document.getElementById("main").focus();
    window.scrollTo(0, 0);
    document.dispatchEvent(new CustomEvent("retitle", { detail: "Locked · Breathboard" }));
  }

  // The page keeps the time too, so that it locks even if the server cannot be reached.
  function follow({ began, secondsLeft }) {
    clearTimeout(deadline);
    if (began === drawn.began) deadline = setTimeout(lock, secondsLeft * 1000 + GRACE_MS);
    else lock();
  }

  function noteAnswer({ detail }) {
    const state = detail.xhr.getResponseHeader("X-Sign-In");
    if (detail.xhr.getResponseHeader("HX-Redirect")) lock();
    else if (state) follow(JSON.parse(state));
  }

  follow(drawn);
  document.addEventListener("htmx:beforeOnLoad", noteAnswer);
})();

// Sounds for an urgent alert until somebody acknowledges it, and for as long as no new one could reach the page.
// It also says when the browser will not let it sound.
"use strict";

(() => {
  const REMIND_MS = 30_000;
  // Three pulses and then two, twice over: the rhythm of a high-priority medical alarm.
  const URGENT = { wave: "triangle", pitchHz: 880, pulsesS: [0, 0.2, 0.4, 0.8, 1, 1.8, 2, 2.2, 2.6, 2.8], pulseS: 0.16 };
  // Two long, low notes, which nobody will take for a patient.
  const CUT_OFF = { wave: "sine", pitchHz: 440, pulsesS: [0, 0.9], pulseS: 0.7 };
  const AFTER_URGENT_S = 3.5;
  // One dropped poll is no reason to call a nurse.
  const FAILURES_TO_SOUND = 2;
  // A context starts suspended for a moment even where sound is allowed.
  const START_MS = 500;

  const holder = document.getElementById("alarm");
  const muted = document.getElementById("alarm-muted");
  const spoken = document.getElementById("alarm-spoken");
  const stopped = document.getElementById("alarm-stopped");
  const audio = window.AudioContext ? new AudioContext() : null;
  const canSound = () => audio?.state === "running";
  const sendsToSignIn = (xhr) => Boolean(xhr.getResponseHeader("HX-Redirect"));

  // What has sounded is kept for the tab, so that moving between pages neither repeats it nor puts it off.
  const kept = JSON.parse(sessionStorage.getItem("alarm"));
  let heard = kept?.heard ?? [];
  // Unlike the date, this clock cannot be set back.
  let dueAt = performance.now() + (kept?.waitMs ?? 0);
  let reminder = null;
  let failures = 0;
  let plainTitle = document.title.slice(holder.firstElementChild.dataset.title.length);

  function play({ wave, pitchHz, pulsesS, pulseS }, delayS) {
    for (const offset of pulsesS) {
      const start = audio.currentTime + delayS + offset;
      const tone = audio.createOscillator();
      const volume = audio.createGain();
      tone.type = wave;
      tone.frequency.value = pitchHz;
      volume.gain.setValueAtTime(0, start);
      volume.gain.linearRampToValueAtTime(0.6, start + 0.02);
      volume.gain.linearRampToValueAtTime(0, start + pulseS);
      tone.connect(volume).connect(audio.destination);
      tone.start(start);
      tone.stop(start + pulseS);
    }
  }

  function sound(urgent, isCutOff) {
    clearTimeout(reminder);
    const waiting = isCutOff ? [...urgent, "cut off"] : urgent;
    if (!waiting.length || !canSound()) return;
    if (waiting.some((key) => !heard.includes(key)) || performance.now() >= dueAt) {
      if (urgent.length) play(URGENT, 0);
      if (isCutOff) play(CUT_OFF, urgent.length ? AFTER_URGENT_S : 0);
      heard = waiting;
      dueAt = performance.now() + REMIND_MS;
    }
    reminder = setTimeout(follow, Math.ceil(dueAt - performance.now()));
  }

  function follow() {
    const { title, keys, noWorker } = stopped.hidden ? holder.firstElementChild.dataset : { title: "Alarm stopped · ", keys: "" };
    const isCutOff = failures >= FAILURES_TO_SOUND;
    // The title shows which of several tabs is sounding.
    const fullTitle = title + (isCutOff && stopped.hidden ? "No connection · " : "") + plainTitle;
    if (document.title !== fullTitle) spoken.textContent = stopped.hidden ? holder.innerText : "";
    document.title = fullTitle;
    sound(keys.split(" ").filter(Boolean), isCutOff || noWorker !== undefined);
  }

  function notePoll({ detail: { elt, xhr } }) {
    if (!("carriesAlarm" in elt.dataset)) return;
    const isRefused = xhr.status === 403 || sendsToSignIn(xhr);
    const isAnswered = !isRefused && [200, 304].includes(xhr.status);
    failures = isAnswered ? 0 : failures + 1;
    // Polls go on after a refusal, so the alarm starts again by itself when somebody signs in from another tab.
    if (isRefused || isAnswered) {
      stopped.hidden = isAnswered;
      document.body.classList.toggle("alarm-stopped", isRefused);
    }
    follow();
  }

  // A poll must not take the tab to the sign-in page, where it could fall silent with nobody there.
  function stayOnPage(event) {
    const { xhr, requestConfig } = event.detail;
    if (requestConfig.headers["X-Background"] && sendsToSignIn(xhr)) event.preventDefault();
  }

  function showMuted() {
    betweenPresses(muted, () => (muted.hidden = canSound()));
    follow();
  }

  audio?.addEventListener("statechange", showMuted);
  setTimeout(showMuted, START_MS);
  for (const gesture of ["click", "keydown"]) document.addEventListener(gesture, () => audio?.resume());
  new MutationObserver(follow).observe(holder, { childList: true });
  document.addEventListener("htmx:afterRequest", notePoll);
  // Each poll gets its own listener, because the lock may take it off the page before its answer comes.
  document.addEventListener("htmx:beforeSend", ({ target }) => target.addEventListener("htmx:beforeOnLoad", stayOnPage));
  document.addEventListener("retitle", ({ detail }) => {
    plainTitle = detail;
    follow();
  });
  window.addEventListener("pagehide", () => {
    sessionStorage.setItem("alarm", JSON.stringify({ heard, waitMs: dueAt - performance.now() }));
  });
})();

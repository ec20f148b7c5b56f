// Sounds for an urgent alert until somebody acknowledges it, and says when the browser will not let it.
"use strict";

(() => {
  const REMIND_MS = 30_000;
  // Three pulses and then two, twice over: the rhythm of a high-priority medical alarm.
  const PULSES_S = [0, 0.2, 0.4, 0.8, 1, 1.8, 2, 2.2, 2.6, 2.8];
  const PITCH_HZ = 880;
  // A context starts suspended for a moment even where sound is allowed.
  const START_MS = 500;

  const holder = document.getElementById("alarm");
  const muted = document.getElementById("alarm-muted");
  const plainTitle = document.title.slice(holder.firstElementChild.dataset.title.length);
  const audio = window.AudioContext ? new AudioContext() : null;
  const canSound = () => audio?.state === "running";

  function sound() {
    for (const offset of PULSES_S) {
      const start = audio.currentTime + offset;
      const tone = audio.createOscillator();
      const volume = audio.createGain();
      tone.type = "triangle";
      tone.frequency.value = PITCH_HZ;
      volume.gain.setValueAtTime(0, start);
      volume.gain.linearRampToValueAtTime(0.6, start + 0.02);
      volume.gain.linearRampToValueAtTime(0, start + 0.16);
      tone.connect(volume).connect(audio.destination);
      tone.start(start);
      tone.stop(start + 0.16);
    }
  }

  // What has sounded is kept for the tab, so that moving between pages does not sound it again.
  function follow() {
    const { title, keys } = holder.firstElementChild.dataset;
    if (document.title !== title + plainTitle) document.getElementById("alarm-spoken").textContent = holder.innerText;
    document.title = title + plainTitle;
    const waiting = keys.split(" ").filter(Boolean);
    const heard = JSON.parse(sessionStorage.getItem("alarm")) ?? { keys: [], at: 0 };
    const isDue = waiting.some((key) => !heard.keys.includes(key)) || Date.now() - heard.at >= REMIND_MS;
    if (waiting.length && isDue && canSound()) {
      sound();
      sessionStorage.setItem("alarm", JSON.stringify({ keys: waiting, at: Date.now() }));
    }
  }

  function showMuted() {
    muted.hidden = canSound();
    follow();
  }

  audio?.addEventListener("statechange", showMuted);
  setTimeout(showMuted, START_MS);
  // Not on pointerdown: hiding the notice moves the page, and the click would land on something else.
  for (const gesture of ["click", "keydown"]) document.addEventListener(gesture, () => audio?.resume());
  new MutationObserver(follow).observe(holder, { childList: true });
})();

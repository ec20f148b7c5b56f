// Warns as soon as a dangerous answer is chosen, and counts breaths. The form works without it.
"use strict";

(() => {
  const form = document.getElementById("check-in");

  function showWarnings() {
    for (const warning of form.querySelectorAll("[data-when]")) {
      warning.hidden = warning.closest("fieldset").querySelector(":checked")?.value !== warning.dataset.when;
    }
    // The button follows the screen once there is enough to send, and hides no question until then.
    const isAnswered = [...form.querySelectorAll("#questions fieldset")].every((one) => one.querySelector(":checked"));
    form.classList.toggle("ready", isAnswered || Boolean(form.querySelector("[data-when]:not([hidden])")));
  }
  form.addEventListener("change", showWarnings);
  showWarnings();

  const MINUTE_MS = 60000;
  // With no tap for this long at the end, the carer may have stopped: half of 30 would pass for normal.
  const LONGEST_PAUSE_MS = 12000;
  const counter = document.getElementById("counter");
  const [tap, hint, stop, bar] = ["[data-tap]", "[data-hint]", "[data-stop]", "progress"].map((one) => counter.querySelector(one));
  let count = null;

  function end(message, label) {
    clearInterval(count.timer);
    count = null;
    counter.classList.remove("counting");
    bar.hidden = stop.hidden = true;
    tap.textContent = label;
    hint.textContent = message;
    // A tap that comes just too late must not begin another count.
    tap.setAttribute("aria-disabled", "true");
    setTimeout(() => tap.removeAttribute("aria-disabled"), 4000);
  }

  function tick() {
    const elapsed = Date.now() - count.began;
    bar.value = elapsed / 1000;
    if (elapsed < MINUTE_MS) return;
    const pause = count.began + MINUTE_MS - count.last;
    const usual = (count.last - count.began) / count.taps;
    if (!count.taps || pause > Math.max(LONGEST_PAUSE_MS, 2.5 * usual)) {
      end("The taps stopped early, so nothing was filled in. If the breathing stopped, ring your emergency number now.", "Count again");
    } else {
      form.elements.rr.value = count.taps;
      end(`Finished: ${count.taps} breaths in one minute. It is filled in above.`, "Count again");
    }
  }

  tap.addEventListener("click", () => {
    if (count) tick();
    if (tap.hasAttribute("aria-disabled")) return;
    if (count) {
      count.taps += 1;
      count.last = Date.now();
    } else {
      count = { began: Date.now(), last: Date.now(), taps: 0, timer: setInterval(tick, 250) };
      counter.classList.add("counting");
      bar.hidden = stop.hidden = false;
      bar.value = 0;
      hint.textContent = "Tap once each time the chest rises. Keep going until the bar is full.";
    }
    tap.textContent = `Tap for each breath: ${count.taps}`;
  });
  stop.addEventListener("click", () => {
    end("Stopped. Nothing was filled in.", "Count breaths by tapping");
    tap.focus();
  });
  document.addEventListener("visibilitychange", () => {
    if (count && document.hidden) end("The count was interrupted. Nothing was filled in.", "Count again");
  });
  counter.hidden = false;
})();

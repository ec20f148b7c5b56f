// The trend card: loads the chosen span, keeps it fresh, and opens a point by mouse or keyboard.
"use strict";

(() => {
  const REFRESH_MS = 30000;
  const QUERY_KEYS = ["range", "end", "recording"];
  const card = document.getElementById("trend");
  const chart = document.getElementById("trend-chart");
  const part = (name) => card.querySelector(`[data-${name}]`);

  let query = Object.fromEntries([...new URLSearchParams(location.search)].filter(([key]) => QUERY_KEYS.includes(key)));
  let shown = null;
  let request = null;
  let cursorTime = null;

  async function load(background) {
    request?.abort();
    const own = (request = new AbortController());
    try {
      const response = await fetch(`${card.dataset.source}?${new URLSearchParams(query)}`, {
        headers: background ? { "X-Background": "1" } : {},
        signal: AbortSignal.any([own.signal, AbortSignal.timeout(REFRESH_MS - 5000)]),
        redirect: "error",
      });
      if (response.status === 400) return choose({});
      if (!response.ok) throw new Error(response.statusText);
      await show(await response.json());
      part("failure").hidden = true;
    } catch {
      if (!own.signal.aborted) part("failure").hidden = false;
    }
  }

  // The address follows the choice, so that Back from a minute returns to the same span.
  function choose(chosen) {
    query = chosen;
    cursorTime = null;
    const search = new URLSearchParams(query).toString();
    history.replaceState(null, "", location.pathname + (search && `?${search}`));
    return load(false);
  }

  async function show(trend) {
    const first = !shown;
    if (JSON.stringify(trend.notes) !== JSON.stringify(shown?.notes)) {
      const hadFocus = part("notes").contains(document.activeElement);
      part("notes").replaceChildren(...trend.notes.map(note));
      if (hadFocus) chart.focus({ preventScroll: true });
    }
    shown = trend;
    showControls(trend);
    await plot(chart, { data: trend.figure.data, layout: { ...trend.figure.layout, uirevision: "kept" } });
    if (first && card.dataset.minutes) {
      chart.on("plotly_click", ({ points }) => open(points[0].customdata));
      chart.on("plotly_hover", ({ points }) => chart.classList.toggle("pointing", Boolean(points[0].customdata)));
      chart.on("plotly_unhover", () => chart.classList.remove("pointing"));
    }
  }

  function showControls(trend) {
    part("caption").textContent = trend.caption;
    part("empty").hidden = !trend.empty;
    for (const button of card.querySelectorAll("[data-range]")) {
      button.setAttribute("aria-pressed", button.dataset.range === trend.window.range);
    }
    for (const button of card.querySelectorAll("[data-step]")) {
      button.setAttribute("aria-disabled", !trend[button.dataset.step]);
    }
    for (const hint of card.querySelectorAll("[data-hint]")) {
      hint.hidden = (hint.dataset.hint === "hours") !== trend.summarised;
    }
    if (part("table")) part("table").search = new URLSearchParams(trend.window);
  }

  function note({ text, action, query: target }) {
    const element = card.querySelector("template").content.cloneNode(true);
    element.querySelector("span").textContent = text;
    element.querySelector("button").textContent = action;
    element.querySelector("button").addEventListener("click", () => choose(target));
    return element;
  }

  function open(stamp) {
    if (!stamp || !card.dataset.minutes) return;
    if (shown.summarised) choose({ range: "1h", end: stamp });
    else location.assign(`${card.dataset.minutes}${stamp}/`);
  }

  // The points that can be opened, in order of time.
  function stops() {
    const found = (chart.data ?? []).flatMap((trace, curveNumber) =>
      (trace.customdata ?? []).map((stamp, pointNumber) => ({ stamp, curveNumber, pointNumber })),
    );
    return found.filter(({ stamp }) => stamp).sort((a, b) => a.stamp - b.stamp);
  }

  chart.addEventListener("keydown", (event) => {
    if (event.key === "Enter") return open(cursorTime);
    const step = { ArrowLeft: -1, ArrowRight: 1, PageUp: -60, PageDown: 60, Home: -Infinity, End: Infinity }[event.key];
    const all = stops();
    if (!step || !all.length || event.altKey) return;
    event.preventDefault();
    const at = all.findIndex(({ stamp }) => stamp === cursorTime);
    const beyond = all.findLastIndex(({ stamp }) => stamp === cursorTime);
    const from = at < 0 ? all.length : step > 0 ? beyond : at;
    const { stamp, curveNumber, pointNumber } = all[Math.max(0, Math.min(all.length - 1, from + step))];
    cursorTime = stamp;
    Plotly.Fx.hover(chart, [{ curveNumber, pointNumber }]);
    part("spoken").textContent = chart.data[curveNumber].hovertext[pointNumber].replaceAll("<br>", ". ");
  });
  chart.addEventListener("blur", () => chart.data && Plotly.Fx.unhover(chart));

  card.addEventListener("click", ({ target }) => {
    const { range, step } = target.dataset ?? {};
    if (range) choose(query.end || query.recording ? { range, end: query.end ?? shown?.window.end ?? "" } : { range });
    if (step && shown?.[step]) choose(shown[step]);
  });

  document.body.addEventListener("readings-changed", () => load(true));
  // A locked page no longer holds the card.
  setInterval(() => document.hidden || !card.isConnected || load(true), REFRESH_MS);
  load(true);
})();

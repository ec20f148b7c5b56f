// Sends a form without leaving its page, so that what was typed outlives a lost network or a lapsed session.
// What was not sent is kept in this tab, and only until they sign out or somebody else signs in.
"use strict";

(() => {
  const STORE = "unsent-forms";
  const KEPT_MS = 24 * 3600_000;
  const PATIENCE_MS = 30_000;
  const CSRF = "csrfmiddlewaretoken";

  const notices = document.getElementById("unsent");
  const user = notices.dataset.user;
  document.querySelector(".site-user form")?.addEventListener("submit", () => sessionStorage.removeItem(STORE));
  if (!user) return;

  // A ward computer's own clock may be wrong.
  const clockError = Date.now() - notices.dataset.now * 1000;
  const now = () => Date.now() - clockError;
  const here = () => location.pathname + location.search;

  const addressOf = (form) => new URL(form.getAttribute("action") ?? "", location.href);
  const keyOf = (form) => addressOf(form).pathname;
  const isOurs = (form) => form.matches("[method=post]:not([data-plain], [enctype])") && !form.querySelector("[type=password]");
  const ourForms = () => [...document.forms].filter(isOurs);
  const typedFields = (form) => [...form.querySelectorAll("input[name]:not([type=hidden], [data-secret]), textarea[name], select[name]")];
  // These say what the typed values were based on, so they belong with them.
  const hiddenFields = (form) => [...form.querySelectorAll("[type=hidden]:is([name^=initial-], [data-keep])")];
  const unseenTime = (form) => form.querySelector("[type=hidden][name=taken_at]");
  const isTick = (field) => field.matches("[type=checkbox], [type=radio]");

  const stored = JSON.parse(sessionStorage.getItem(STORE));
  const drafts = new Map(stored?.user === user ? stored.drafts.filter(([, draft]) => now() - draft.typedAt < KEPT_MS) : []);
  // When each form was last typed in or sent.
  const typedAt = new Map();
  const sending = new Set();

  function store() {
    if (drafts.size) sessionStorage.setItem(STORE, JSON.stringify({ user, drafts: [...drafts] }));
    else sessionStorage.removeItem(STORE);
  }

  function keep(form) {
    const key = keyOf(form);
    const pair = ({ name, value }) => [name, value];
    const draft = drafts.get(key) ?? { id: form.elements[CSRF].value, typedAt: typedAt.get(key) ?? now(), why: "kept" };
    draft.page = here();
    draft.typed = typedFields(form).filter((field) => !isTick(field) || field.checked).map(pair);
    draft.hidden = hiddenFields(form).map(pair);
    drafts.set(key, draft);
    store();
    return draft;
  }

  function forget(key) {
    drafts.delete(key);
    typedAt.delete(key);
    store();
  }

  function refill(form, { typed, hidden }) {
    for (const field of typedFields(form)) {
      const values = typed.filter(([name]) => name === field.name).map(([, value]) => value);
      if (isTick(field)) field.checked = values.includes(field.value);
      else if (values.length) field.value = values[0];
    }
    for (const field of hiddenFields(form)) field.remove();
    for (const [name, value] of hidden) {
      const field = Object.assign(document.createElement("input"), { type: "hidden", name, value });
      field.dataset.keep = "";
      form.append(field);
    }
    form.dispatchEvent(new Event("change"));
  }

  // An empty time means "just now", which stops being true while the form waits.
  function dateIt(form, draft) {
    const unseen = unseenTime(form);
    if (unseen) unseen.value ||= new Date(draft.typedAt).toISOString();
    const field = form.querySelector("[type=datetime-local]");
    if (!field || field.value || draft.isDated) return;
    // Swedish writes a time as the field wants it.
    field.value = new Date(draft.typedAt).toLocaleString("sv", { timeZone: form.dataset.zone }).replace(" ", "T").slice(0, 16);
    draft.isDated = true;
    keep(form);
  }

  function notice(name) {
    return notices.content.querySelector(`[data-notice=${name}]`).cloneNode(true);
  }

  function sayUnsent(form, draft) {
    dateIt(form, draft);
    const said = notice("unsent");
    const shown = [draft.why, draft.typed.length && draft.why !== "kept" && "typed", draft.isDated && "dated"];
    for (const part of said.querySelectorAll("[data-if]")) part.hidden = !shown.includes(part.dataset.if);
    const clock = { weekday: "long", hour: "2-digit", minute: "2-digit", timeZone: form.dataset.zone };
    said.querySelector("time").textContent = new Date(draft.typedAt).toLocaleString("en-GB", clock);
    said.querySelector("[data-sign-in]").href = here();
    said.querySelector("button").addEventListener("click", () => {
      forget(keyOf(form));
      location.reload();
    });
    form.querySelector("[data-notice]")?.remove();
    form.append(said);
    form.closest("details")?.setAttribute("open", "");
    return said;
  }

  async function post(address, body, id, token = body.get(CSRF)) {
    const fields = new URLSearchParams(body);
    fields.set(CSRF, token);
    const response = await fetch(address, {
      method: "POST",
      body: fields,
      headers: { "X-Form-User": user, "X-Form-Page": here(), "X-Form-Id": id },
      signal: AbortSignal.timeout?.(PATIENCE_MS),
    });
    const newToken = response.headers.get("X-CSRFToken");
    if (newToken && token === body.get(CSRF)) return post(address, body, id, newToken);
    if (response.ok) return response.json();
    return { why: response.status >= 500 || response.status === 409 ? "server" : "refused" };
  }

  function go(address, fragment) {
    const target = new URL(address, location.href);
    target.hash ||= fragment;
    if (target.pathname + target.search !== here()) return location.assign(target);
    // Sent to a fragment of the address that it is at, a browser would only scroll.
    if (target.hash) history.replaceState(null, "", `${location.pathname}?sent`);
    location.replace(target);
  }

  async function send(form, button) {
    const key = keyOf(form);
    const address = button?.hasAttribute("formaction") ? new URL(button.formAction) : addressOf(form);
    const body = new FormData(form);
    if (button?.name) body.append(button.name, button.value);
    typedAt.set(key, now());
    const draft = keep(form);
    sending.add(key);
    form.setAttribute("aria-busy", "true");
    const answer = await post(address, body, draft.id).catch(() => ({ why: "network" }));
    if (answer.go) {
      forget(key);
      go(answer.go, address.hash);
      // Until the next page comes, a second tap must do nothing. The person may also stop it coming.
      await new Promise((resolve) => setTimeout(resolve, 5000));
    }
    sending.delete(key);
    form.removeAttribute("aria-busy");
    if (answer.go) return;
    draft.why = answer.why;
    // A refresh may have replaced the form meanwhile, or the lock removed it.
    const current = ourForms().find((one) => keyOf(one) === key);
    if (current) sayUnsent(current, draft).scrollIntoView({ block: "center" });
  }

  // This listens on the window, so that any other script can stop the form first.
  window.addEventListener("submit", (event) => {
    const form = event.target;
    if (event.defaultPrevented || !isOurs(form)) return;
    event.preventDefault();
    if (!sending.has(keyOf(form))) send(form, event.submitter);
  });

  document.addEventListener("input", ({ target }) => {
    const { form } = target;
    if (!form || !isOurs(form)) return;
    typedAt.set(keyOf(form), now());
    const draft = drafts.get(keyOf(form));
    // A number that is typed anew was measured anew, unless it corrects a slip.
    if (unseenTime(form) && !isTick(target) && !target.matches("[aria-invalid]")) {
      unseenTime(form).value = "";
      if (draft) dateIt(form, Object.assign(draft, { typedAt: now() }));
    }
    if (draft) keep(form);
  });

  function keepFilledIn() {
    for (const form of ourForms()) {
      const isFilledIn = typedAt.has(keyOf(form)) || form.querySelector("[aria-invalid]");
      if (isFilledIn && !sending.has(keyOf(form))) keep(form);
    }
  }

  document.addEventListener("locking", ({ detail: lockScreen }) => {
    keepFilledIn();
    if (drafts.size) lockScreen.querySelector("h1").after(notice("locked"));
  });
  window.addEventListener("pagehide", () => {
    if (document.querySelector(":is(#connection-lost, #advice-lapsed):not([hidden])")) keepFilledIn();
  });

  function restore() {
    const bare = ourForms().filter((form) => drafts.has(keyOf(form)) && !form.querySelector("[data-notice]"));
    return bare.filter((form) => !sending.has(keyOf(form))).map((form) => {
      refill(form, drafts.get(keyOf(form)));
      return sayUnsent(form, drafts.get(keyOf(form)));
    });
  }

  // A draft whose form is on another page, or has gone from this one, must not be taken for sent.
  function sayOfTheRest() {
    const pages = new Set();
    for (const [key, draft] of drafts) {
      const isGone = draft.page === here();
      if (pages.has(draft.page) || ourForms().some((form) => keyOf(form) === key)) continue;
      const said = notice(isGone ? "gone" : "elsewhere");
      if (isGone) {
        said.querySelector("q").textContent = draft.typed.map(([, value]) => value).filter(Boolean).join(", ");
        forget(key);
      } else {
        said.querySelector("a").href = draft.page;
        pages.add(draft.page);
      }
      // A patient's advice to ring stays on top.
      const main = document.getElementById("main");
      main.insertBefore(said, main.querySelector(":scope > :not(#advice)"));
    }
  }

  // A button alone has nothing to keep.
  for (const [key, draft] of drafts) if (!draft.typed.length) drafts.delete(key);
  for (const draft of drafts.values()) draft.why = "kept";
  store();
  document.addEventListener("htmx:afterSettle", restore);
  document.addEventListener("DOMContentLoaded", () => {
    restore()[0]?.scrollIntoView({ block: "center" });
    sayOfTheRest();
  });
})();

// Carries focus, typed text and open disclosures across a refresh of the page's live parts.
"use strict";

(() => {
  const CONTROLS = "a[href], button, input:not([type=hidden]), select, textarea, summary, details";

  // Describes a control so that its twin can be found in fresh markup: by id, or by its place under one.
  function addressOf(control) {
    const anchor = control.closest("[id]");
    const index = [...anchor.querySelectorAll(CONTROLS)].indexOf(control);
    return { id: anchor.id, index, tag: control.tagName };
  }

  function find({ id, index, tag }) {
    const anchor = document.getElementById(id);
    const control = index < 0 ? anchor : anchor?.querySelectorAll(CONTROLS)[index];
    return control?.tagName === tag ? control : null;
  }

  function ancestorIds(element) {
    const parent = element.parentElement.closest("[id]");
    return parent ? [parent.id, ...ancestorIds(parent)] : [];
  }

  function remember() {
    const main = document.getElementById("main");
    const active = document.activeElement?.closest("#main, #alarm") ? document.activeElement : null;
    const typed = [...main.querySelectorAll("input:not([type=hidden]), textarea")].filter(
      (field) => field.value !== field.defaultValue,
    );
    return {
      opened: [...main.querySelectorAll("details[open]")].map(addressOf),
      typed: typed.map((field) => ({ field, address: addressOf(field) })),
      focus: active && { element: active, address: addressOf(active), ancestors: ancestorIds(active) },
    };
  }

  function restoreFocus({ element, address, ancestors }) {
    if (element.isConnected) return;
    const twin = find(address);
    // Focus never passes to another button, where a second Enter would act on something else.
    const target = twin ?? ancestors.map((id) => document.getElementById(id)).find(Boolean);
    if (!twin) target.tabIndex = -1;
    target.focus({ preventScroll: true });
    if (twin && typeof element.selectionStart === "number") {
      twin.setSelectionRange(element.selectionStart, element.selectionEnd);
    }
  }

  function restore({ opened, typed, focus }) {
    for (const address of opened) find(address)?.setAttribute("open", "");
    for (const { field, address } of typed) {
      const twin = field.isConnected ? null : find(address);
      if (twin) twin.value = field.value;
    }
    if (focus) restoreFocus(focus);
  }

  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (!("live" in detail.target.dataset) || !detail.shouldSwap) return;
    const remembered = remember();
    // htmx swaps in this same task, so the microtask runs straight after it and before any key press.
    queueMicrotask(() => restore(remembered));
  });
})();

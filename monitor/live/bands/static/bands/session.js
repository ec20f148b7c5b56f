// The Connect page outlasts its session. It names the patient only while the advice shows that somebody is signed in.
"use strict";

(() => {
  const lapsed = byId("advice-lapsed");
  const whose = byId("whose").textContent;

  new MutationObserver(() => {
    byId("whose").textContent = lapsed.hidden ? whose : "";
    if (lapsed.hidden) byId("leaving")?.removeAttribute("hidden");
    // The page is often left scrolled down to its buttons.
    else window.scrollTo(0, 0);
  }).observe(lapsed, { attributeFilter: ["hidden"] });

  byId("sign-out")?.addEventListener("click", async ({ target }) => {
    target.disabled = true;
    const response = await postSignedIn(target.dataset.url);
    target.disabled = false;
    const isSignedOut = response?.type === "opaqueredirect";
    byId("leaving").hidden = byId("still-signed-in").hidden = isSignedOut;
    if (isSignedOut) lapsed.hidden = false;
  });

  // This asks for the first advice.
  document.body.dispatchEvent(new Event("readings-changed"));
})();

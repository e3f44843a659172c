// A form[data-guard] that is left unsaved is offered again on the next visit. iOS gives no chance to ask before leaving.
"use strict";

const KEPT_DAYS = 30;

// A browser may forbid storage, or have no room left. The page then works as it would without it.
function stored(use) {
  try {
    return use();
  } catch {
    return null;
  }
}

// Each item is a list of what was typed, when, and anything else.
function keptUnder(prefix) {
  const items = stored(() => Object.keys(localStorage).filter((key) => key.startsWith(prefix)).map((key) => [key, JSON.parse(localStorage.getItem(key))]));
  return (items ?? []).filter(([key, [, at]]) => at > Date.now() - KEPT_DAYS * 86_400_000 || localStorage.removeItem(key));
}

(() => {
  const guarded = () => document.querySelector("form[data-guard]");
  const wasSent = stored(() => sessionStorage.getItem("facetwise-sent"));
  stored(() => sessionStorage.removeItem("facetwise-sent"));
  if (!guarded()) return;
  const address = guarded().getAttribute("action"), key = `facetwise-unsaved ${address}`;
  const forget = () => stored(() => localStorage.removeItem(key));
  // A form that has come back from the server is still unsaved.
  let isUnsaved = wasSent === address || "typed" in guarded().dataset;

  function keep() {
    if (!isUnsaved || !guarded()) return;
    const texts = [...new FormData(guarded())].filter(([name, value]) => typeof value === "string" && name !== "form_key");
    stored(() => localStorage.setItem(key, JSON.stringify([texts, Date.now()])));
  }
  addEventListener("pagehide", keep);
  document.addEventListener("visibilitychange", keep);
  on("input", "[data-guard]", () => { isUnsaved = true; });
  on("submit", "[data-guard]", (_, event) => {
    if (event.defaultPrevented) return;
    isUnsaved = false;
    forget();
    stored(() => sessionStorage.setItem("facetwise-sent", address));
  });
  on("click", "[data-discards]", () => {
    isUnsaved = unsaved = false;
    forget();
  });

  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  function restore(texts) {
    // A form whose rows come and go is drawn again by the server, as for its own check.
    const check = guarded().querySelector("[data-inert][formaction]");
    if (check) {
      const copy = make("form", { method: "post", action: check.formAction, enctype: guarded().enctype });
      copy.append(...texts.map(([name, value]) => make("input", { type: "hidden", name, value })));
      stored(() => sessionStorage.setItem("facetwise-sent", address));
      isUnsaved = unsaved = false;
      return document.body.appendChild(copy).submit();
    }
    for (const field of all("[name]:not(button)", guarded())) {
      const typed = texts.filter(([name]) => name === field.name).map(([, value]) => value);
      if (field.matches("[type=checkbox], [type=radio]")) field.checked = typed.includes(field.value);
      else if (typed.length) [field.value] = typed;
    }
    isUnsaved = unsaved = true;
  }

  const [texts, at] = new Map(keptUnder("facetwise-unsaved ")).get(key) ?? [];
  if (!texts || isUnsaved) return;
  const offer = make("div", { className: "notice warn unsaved", role: "status" });
  const button = (textContent, act) => make("button", { type: "button", className: "button small", textContent, onclick() { offer.remove(); act(); } });
  const line = make("div", { className: "row" });
  line.append(`You left this form unsaved on ${localTime.format(at)}.`, button("Bring it back", () => restore(texts)), button("Discard it", forget));
  offer.append(line);
  guarded().before(offer);
})();

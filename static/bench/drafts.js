// Results that are typed but not saved stay in this browser, so that a reload or a closed tab loses none.
"use strict";

const DRAFT_FIELD = "[data-drafts] :is(input:not([type=checkbox]), textarea, select)[id^=q]";
const DRAFT_DAYS = 30;
const DRAFTS = "facetwise-draft ";
const draftKey = (id) => `${DRAFTS}${document.getElementById("stage").dataset.owner} ${id}`;

// A browser may forbid storage, or have no room left. The page then works as it would without this script.
function stored(use) {
  try {
    return use();
  } catch {
    return null;
  }
}

const keepDraft = (field) => stored(() => localStorage.setItem(draftKey(field.id), JSON.stringify([field.value, Date.now()])));
on("input", DRAFT_FIELD, keepDraft);

function restoreDrafts() {
  for (const field of all(DRAFT_FIELD)) {
    // What the server has sent back, after a refusal or an Undo, is newer than any draft.
    if (field.closest("[data-typed]") || unsent.has(field)) {
      if (field.value) keepDraft(field);
      continue;
    }
    const text = stored(() => JSON.parse(localStorage.getItem(draftKey(field.id)))[0]);
    if (text === null || text === field.value) continue;
    if (field.options && ![...field.options].some((option) => option.value === text)) continue;
    field.value = text;
    field.closest("details")?.setAttribute("open", "");
    unsent.add(field);
  }
}

document.addEventListener("htmx:config:request", ({ detail: { ctx } }) => {
  ctx.drafts = ctx.request.form ? all(DRAFT_FIELD, ctx.request.form).map((field) => field.id) : [];
});

afterSwap("stage", (ctx) => {
  // The reply holds whatever of the sent form has not been saved. One sent before this script had loaded has none.
  const sent = ctx.response.status < 400 ? (ctx.drafts ?? []) : [];
  for (const id of sent) stored(() => localStorage.removeItem(draftKey(id)));
  restoreDrafts();
});

if (all("#stage[data-owner]").length) {
  stored(() => {
    for (const key of Object.keys(localStorage).filter((each) => each.startsWith(DRAFTS))) {
      if (JSON.parse(localStorage.getItem(key))[1] < Date.now() - DRAFT_DAYS * 86_400_000) localStorage.removeItem(key);
    }
  });
  restoreDrafts();
  addEventListener("pagehide", () => stored(() => sessionStorage.setItem(draftKey("focus"), document.activeElement.id)));
  if (performance.getEntriesByType("navigation")[0]?.type === "reload") {
    document.getElementById(stored(() => sessionStorage.getItem(draftKey("focus"))))?.focus();
  }
}

// Results that are typed but not saved stay in this browser, so that a reload, a closed tab or a colleague's save loses none.
"use strict";

const DRAFT_FIELD = "[data-drafts] :is(input:not([type=checkbox]), textarea, select)[id^=q]";
const draftKey = (id) => `facetwise-draft ${document.getElementById("stage").dataset.owner} ${id}`;
const forgetDraft = (id) => stored(() => localStorage.removeItem(draftKey(id)));

// With the answer that the row showed, and what the field stood for.
function keepDraft(field) {
  const seen = field.closest("[data-seen]")?.dataset.seen ?? "0";
  stored(() => localStorage.setItem(draftKey(field.id), JSON.stringify([field.value, Date.now(), seen, meaningOf(field)])));
}

const drafts = () => new Map(keptUnder(draftKey("")).map(([key, draft]) => [key.slice(draftKey("").length), draft]));

// The server then keeps these rows on the page, beside any result that someone saves for them meanwhile.
function announceDrafts() {
  const rows = new Set([...drafts()].filter(([, [text]]) => text).map(([id, [, , seen]]) => `${parseInt(id.slice(1), 10)}:${seen ?? 0}`));
  const age = rows.size ? KEPT_DAYS * 86_400 : 0;
  document.cookie = `facetwise_drafts=${[...rows].slice(0, 200).join(".")}; path=${document.getElementById("stage").dataset.address}; max-age=${age}; samesite=lax`;
}

let announcing = null;
on("input", DRAFT_FIELD, (field) => {
  keepDraft(field);
  // Once for all the cells of a paste.
  announcing ??= Promise.resolve().then(() => { announcing = null; announceDrafts(); });
});

function restoreDrafts() {
  const kept = drafts(), strays = [];
  for (const field of all(DRAFT_FIELD)) {
    // What the server has sent back, after a refusal or an Undo, is newer than any draft.
    if (field.closest("[data-typed]") || unsent.has(field)) {
      if (field.value) keepDraft(field);
      else forgetDraft(field.id);
      continue;
    }
    const [text, , , meaning] = kept.get(field.id) ?? [];
    if (text === undefined || text === field.value) continue;
    if ((meaning && meaning !== meaningOf(field)) || (field.options && ![...field.options].some((option) => option.value === text))) {
      if (text) strays.push(`“${text}” for ${meaning}`);
      forgetDraft(field.id);
      continue;
    }
    field.value = text;
    field.closest("details")?.setAttribute("open", "");
    unsent.add(field);
  }
  if (strays.length) showTrouble(`The study was changed while you typed. You had typed ${strays.join(", ")}.`);
  dropUntypedDisputes();
  announceDrafts();
}

// The server knows only that a row had a draft, which may have been emptied since.
function dropUntypedDisputes() {
  for (const row of all("[data-disputed]:not([data-typed])")) {
    const fields = all(DRAFT_FIELD).filter((field) => row.contains(field)), grid = row.closest("form");
    if (fields.some((field) => unsent.has(field) && field.value)) continue;
    for (const id of drafts().keys()) if (id.startsWith(fields[0].id.replace(/-.*/, "-"))) forgetDraft(id);
    row.remove();
    if (!grid.querySelector("tbody")) grid.remove();
  }
}

document.addEventListener("htmx:config:request", ({ detail: { ctx } }) => {
  ctx.drafts = ctx.request.form ? all(DRAFT_FIELD, ctx.request.form).map((field) => field.id) : [];
});

afterSwap("stage", (ctx) => {
  // The reply holds whatever of the sent form has not been saved. One sent before this script had loaded has none.
  if (!ctx.target.dataset.owner) return;
  if (ctx.response.status < 400) ctx.drafts?.forEach(forgetDraft);
  restoreDrafts();
});

if (all("#stage[data-owner]").length) {
  keptUnder("facetwise-draft "); // which drops the old drafts of other studies too
  restoreDrafts();
  addEventListener("pagehide", () => stored(() => sessionStorage.setItem(draftKey("focus"), document.activeElement.id)));
  if (performance.getEntriesByType("navigation")[0]?.type === "reload") {
    document.getElementById(stored(() => sessionStorage.getItem(draftKey("focus"))))?.focus();
  }
}

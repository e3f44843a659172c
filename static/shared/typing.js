// What someone types inside [data-keeps-typing], and has not sent yet, outlasts any reply that replaces its field.
"use strict";

const unsent = new Set();
let focused = null;

on("input", "[data-keeps-typing] :is(input, textarea, select)", (field) => {
  if (!field.closest("[data-for-all]")) unsent.add(field); // that one only writes into other fields
});

document.addEventListener("htmx:config:request", ({ detail: { ctx } }) => {
  // A reply that redraws the form knows what was in it. One that only remarks on the form does not count.
  const { form } = ctx.request;
  ctx.typed = form && ctx.target.contains(form) ? [...unsent].filter((field) => field.form === form) : [];
  for (const field of ctx.typed) unsent.delete(field);
});

document.addEventListener("htmx:finally:request", ({ detail: { ctx } }) => {
  // A request that left before this script had loaded took no typing with it.
  if (ctx.status !== "swapped") for (const field of ctx.typed ?? []) unsent.add(field);
});

document.addEventListener("htmx:before:swap", () => {
  // A field that had the focus when it went away gets it back when it returns.
  if (!unsent.has(focused) || focused.isConnected || document.activeElement.matches("input, textarea, select")) {
    focused = document.activeElement;
  }
});

// This comes before the new content sends any request of its own, such as the builder's check.
document.addEventListener("htmx:before:settle", () => {
  for (const old of [...unsent]) {
    // Without a successor it waits: the judge's note is away while the next pair is being worked out.
    const field = !old.isConnected && successorOf(old);
    if (!field) continue;
    if (field.matches("[type=checkbox], [type=radio]")) field.checked = old.checked;
    else field.value = old.value;
    field.closest("details")?.setAttribute("open", "");
    unsent.delete(old);
    unsent.add(field);
    if (old === focused) takeFocus(field, old);
  }
});

// What a field stands for, where its form says so: ids go by position, which a change of the study can move.
function meaningOf(field) {
  const drawn = field.form?.elements.drawn;
  return drawn && (drawn.meanings ??= JSON.parse(drawn.value))[field.id.replace(/^(q\d+|today)-/, "")];
}

function successorOf(old) {
  const field = old.id && document.getElementById(old.id);
  if (old.id) return field && meaningOf(field) === meaningOf(old) ? field : null;
  return all("[data-keeps-typing] input").find((field) => field.name === old.name && field.value === old.value);
}

function takeFocus(field, old) {
  field.focus({ preventScroll: true });
  if (typeof old.selectionStart === "number") field.setSelectionRange(old.selectionStart, old.selectionEnd);
}

// After a reply, the focus goes to what was refused, or else to what comes next. It never leaves someone who is typing.
function moveFocus({ response }) {
  const active = document.activeElement;
  if (unsent.has(active)) return;
  const invalid = response.status >= 400 && document.querySelector("#stage [aria-invalid]");
  const next = invalid || (!active.matches("input, textarea, select") && document.querySelector("[data-focus]"));
  // Focus on a field would raise a phone's keyboard over the settings that the person has yet to read.
  if (next && (invalid || !next.matches("#stage input") || matchMedia("(hover: hover)").matches)) next.focus();
}

// The stage: the part of a page that each answer replaces. One intention gives one answer, however slow the line.
// A form that answers has data-undo, the address that would take its answer back.
"use strict";

// The address names a question only to bring it up once. A reload should show the current one.
if (document.getElementById("stage") && location.search) history.replaceState(null, "", location.pathname);

afterSwap("stage", (ctx) => moveFocus(ctx));

// Presses that cannot be meant

// Nobody judges what they have seen for less than this. Such a press was meant for what stood there before.
const GLANCE_MS = 400;
const arrivedAt = new WeakMap();
const sending = new Set();

const isUndo = (form) => form?.id === "undoing";
const isAnswer = (form) => Boolean(form?.dataset.undo);

function isMeant(form, event) {
  if (event.timeStamp < arrivedAt.get(form) + GLANCE_MS) return false;
  return !sending.has(form.id);
}

function setWaiting(form, waiting) {
  for (const button of form.elements) if (button.matches("button")) button.ariaDisabled = waiting ? "true" : null;
}

function awaitGlance(form) {
  arrivedAt.set(form, performance.now());
  setWaiting(form, true);
  clearTimeout(form.glance);
  form.glance = setTimeout(() => setWaiting(form, false), GLANCE_MS);
}

let inUse = null;
document.addEventListener("htmx:before:swap", () => { inUse = document.activeElement.form; });

afterSwap("stage", ({ request }) => {
  // A form that the reply left in place has moved under the pointer, unless the person is at work in it.
  for (const form of all("#stage form[data-undo]")) if (form !== inUse) awaitGlance(form);
  if (isUndo(request.form)) all("#undoing").forEach(awaitGlance);
});

// Whoever types in a form has seen it, and has something new to send. A tap on a hint may be as stray as any other.
on("input", "#stage :not(.hints *)", ({ form }) => {
  if (!isAnswer(form)) return;
  arrivedAt.delete(form);
  sending.delete(form.id);
  setWaiting(form, false);
});

// Enter in a field clicks the form's first button, so this sees every way to send a form.
on("click", "#stage :is(button, .hints input)", ({ form }, event) => {
  if (form && !isMeant(form, event)) event.preventDefault();
}, { capture: true });

function isShortcut({ key, target, repeat, ctrlKey, metaKey, altKey }) {
  if (repeat || ctrlKey || metaKey || altKey || target.closest("input:not([type=checkbox]), textarea, select")) return false;
  // In a player the arrows seek, and in a zoomed picture they move it.
  if (key.startsWith("Arrow")) return !target.closest("audio, video, .lens");
  return key !== "Enter" || !target.closest("a, button, summary, audio, video");
}

document.addEventListener("keydown", (event) => {
  if (!isShortcut(event)) return;
  const key = event.key.toLowerCase();
  const button = all("[data-keys]").find((each) => each.dataset.keys.split(" ").includes(key) && !each.closest("[hidden]"));
  if (!button) return;
  event.preventDefault();
  if (!button.form || isMeant(button.form, event)) button.click();
}, { capture: true });

// Undo means the answer given last, also while the page still shows the one before it

let unconfirmed = null;

function offerUndo(which = "the one just sent") {
  for (const form of all("#undoing")) form.hidden = false;
  for (const label of all("#last-answer")) label.textContent = `Last answer: ${which}`;
}

document.addEventListener("htmx:config:request", ({ detail: { ctx } }) => {
  const { form, body } = ctx.request;
  if (isAnswer(form) || isUndo(form)) sending.add(form.id);
  if (isAnswer(form)) {
    unconfirmed = ctx;
    offerUndo();
  } else if (isUndo(form) && unconfirmed) {
    ctx.undoes = unconfirmed;
    ctx.request.action = unconfirmed.request.form.dataset.undo;
    body.delete("entry");
  }
});

// An answer that was refused leaves nothing to undo.
document.addEventListener("htmx:before:request", (event) => {
  const status = event.detail.ctx.undoes?.response?.status;
  if (status >= 400 && status < 500) event.preventDefault();
});

afterSwap("stage", () => {
  if (unconfirmed?.status === "created") offerUndo(); // it still waits for its turn
  else unconfirmed = null;
});

document.addEventListener("htmx:finally:request", ({ detail: { ctx } }) => {
  sending.delete(ctx.request.form?.id);
  if (ctx === unconfirmed) offerUndo("not sent");
});

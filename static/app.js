// What every page shares, and what the scripts of each room build on. Every form also works without script.
"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const on = (type, selector, handle, options) =>
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  }, options);
const afterSwap = (id, handle) =>
  document.addEventListener("htmx:after:swap", ({ detail: { ctx } }) => { if (ctx.target.id === id) handle(ctx); });

const localTime = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function showLocalTimes() {
  for (const time of all("time:not([title])")) {
    time.title = time.textContent;
    time.textContent = localTime.format(new Date(time.dateTime));
  }
}
showLocalTimes();

document.querySelector("[aria-invalid]")?.focus();

// The page after a swap

let opened = [];
document.addEventListener("htmx:before:swap", () => {
  opened = all("details[id][open]").map((details) => details.id);
});

document.addEventListener("htmx:after:swap", showLocalTimes);

// Early, so that a field inside can take the focus back.
document.addEventListener("htmx:before:settle", () => {
  for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
});

// Trouble with the server leaves the page as it is, with all that was typed, so that the same click can be tried again.

const trouble = document.getElementById("trouble");
const troubleText = trouble.querySelector("[role=alert] div");
const UNREACHABLE = troubleText.textContent;

function showTrouble(text) {
  troubleText.textContent = text ?? UNREACHABLE;
  trouble.hidden = false;
}

document.addEventListener("htmx:error", () => showTrouble());
document.addEventListener("htmx:after:request", (event) => {
  const { response, text } = event.detail.ctx;
  trouble.hidden = true;
  if (response.status < 500) return;
  event.preventDefault();
  const reply = new DOMParser().parseFromString(text, "text/html");
  showTrouble(reply.querySelector("main [role=alert]")?.textContent);
});
addEventListener("pageshow", () => { trouble.hidden = true; });

// Small controls

on("click", "[data-print]", () => print());
on("click", "[data-inert]", (_, event) => event.preventDefault());
on("change", "[data-submit]", (control) => control.form.requestSubmit());

on("click", "[data-copy]", async (button) => {
  const field = document.getElementById(button.dataset.copy);
  field.select();
  // The clipboard API exists only under HTTPS and on localhost.
  const copied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
  if (copied || document.execCommand("copy")) button.lastElementChild.textContent = "Copied";
});

// Forms that take a while

// An impatient second click must not create a second study.
const RESUBMIT_MS = 4000;
on("submit", "form[method=post]:not([hx-post])", (form, event) => {
  const last = form.lastSubmit;
  if (last?.by === event.submitter && event.timeStamp - last.at < RESUBMIT_MS) event.preventDefault();
  else form.lastSubmit = { by: event.submitter, at: event.timeStamp };
});

let unsaved = false;
on("input", "[data-guard]", () => { unsaved = true; });
on("submit", "[data-guard]", () => { unsaved = false; });
addEventListener("beforeunload", (event) => { if (unsaved) event.preventDefault(); });

// An answer that the server could not take, because the line is down or the study is paused, is kept and sent again.
// The server counts the same answer once, so it does no harm if the first one had arrived after all.
"use strict";

const RESEND_MS = 3000;
const resendForm = () => document.getElementById("resend");
const isPaused = () => Boolean(resendForm()?.hasAttribute("data-paused"));
const keptKey = `unsent ${location.pathname} ${resendForm()?.dataset.person}`;

// The address and the fields of the answer. It outlasts a reload, where the browser allows storage.
let kept = null;
try { kept = JSON.parse(sessionStorage.getItem(keptKey)); } catch {}
let isResending = false;
let onItsWay = 0;

function keep(answer) {
  kept = answer;
  try { if (answer) sessionStorage.setItem(keptKey, JSON.stringify(answer)); else sessionStorage.removeItem(keptKey); } catch {}
}

function showKept() {
  for (const notice of all("#unsent")) notice.hidden = !kept;
}

function resend() {
  if (!kept || onItsWay || isPaused() || !resendForm()) return;
  // Through its own form while that is on the page, so that its note does not stay behind for the next question.
  const own = document.getElementById("verdict");
  isResending = true;
  (own?.getAttribute("action") === kept.action ? own : resendForm()).requestSubmit();
  isResending = false;
}

const carriesAnswer = (form) => form?.id === "verdict" || form?.id === "resend";

document.addEventListener("htmx:config:request", ({ detail: { ctx } }) => {
  const { form, body } = ctx.request;
  if (isUndo(form)) {
    keep(null);
    showKept();
  }
  if (!carriesAnswer(form)) return;
  if (isResending) {
    ctx.request.action = kept.action;
    for (const name of [...body.keys()]) body.delete(name);
    for (const [name, value] of kept.fields) body.append(name, value);
  } else {
    keep({ action: form.getAttribute("action"), fields: [...body] });
  }
  ctx.answer = kept;
  onItsWay += 1;
});

document.addEventListener("htmx:finally:request", ({ detail: { ctx } }) => {
  if (!ctx.answer) return;
  onItsWay -= 1;
  const isTaken = ctx.status === "swapped" && !(ctx.response.status === 409 && isPaused());
  if (isTaken && kept === ctx.answer) keep(null);
  showKept();
});

afterSwap("stage", (ctx) => {
  if (ctx.answer) return;
  if (!onItsWay) showKept();
  setTimeout(resend);
});
// The toast would ask the person to try again.
document.addEventListener("htmx:error", () => { if (kept) trouble.hidden = true; });
addEventListener("online", resend);
setInterval(resend, RESEND_MS);
showKept();

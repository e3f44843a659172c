// The stage: the part of a page that each answer replaces, and the keys that answer.
"use strict";

// The address names a question only to bring it up once. A reload should show the current one.
if (document.getElementById("stage") && location.search) history.replaceState(null, "", location.pathname);

afterSwap("stage", moveFocus);

document.addEventListener("keydown", (event) => {
  if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.closest("input, textarea, select, audio, video")) return;
  const key = event.key.toLowerCase();
  const button = all("[data-keys]").find((candidate) => candidate.dataset.keys.split(" ").includes(key));
  if (!button) return;
  event.preventDefault();
  button.click();
});

// The next pair arrives between the two clicks of a double click, and nobody has looked at it yet.
const DOUBLE_CLICK_MS = 400;
let lastAnswer = -Infinity;
on("click", "#stage button", (_, event) => {
  if (event.detail > 1 && event.timeStamp - lastAnswer < DOUBLE_CLICK_MS) event.preventDefault();
  else lastAnswer = event.timeStamp;
}, { capture: true });

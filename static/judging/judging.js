// The judge's page.
"use strict";

// A new question is read from its top. A reply that leaves the same one in place does not move the page.
let lastQuestion = document.querySelector("[data-question]")?.dataset.question;
afterSwap("stage", () => {
  const cards = document.querySelector("[data-question]");
  const isNew = cards?.dataset.question !== lastQuestion;
  lastQuestion = cards?.dataset.question;
  const first = document.querySelector("#stage > .notice") ?? (isNew && (document.querySelector(".player") ?? cards));
  if (first && first.getBoundingClientRect().top < 0) scrollTo(0, 0);
});

// A click in a preview gives its frame the keyboard, and no key would reach this page again.
addEventListener("blur", () => setTimeout(() => {
  if (document.activeElement.matches("iframe.preview")) document.activeElement.blur();
}));

// Enter sends a ranking, unless the focus is on a control. A click must not leave it there.
on("click", "#stage :is([type=button], .hints input)", (control, event) => { if (event.detail) control.blur(); });

// More and less exclude each other, and a second tap takes the hint back.
on("change", ".hints input", (box) => {
  for (const other of all("input", box.closest(".nudge"))) if (other !== box) other.checked = false;
});

// New media redraws the question. The answer so far counts as typing, which outlasts that.
on("htmx:config:request", "[data-redraws]", () => {
  for (const field of all(":is(select, textarea, input:not([type=hidden]))[form=verdict]")) field.dispatchEvent(new Event("input", { bubbles: true }));
});

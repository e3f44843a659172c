// The judge's page.
"use strict";

afterSwap("stage", () => {
  if (document.querySelector(".pair")?.getBoundingClientRect().top < 0) scrollTo(0, 0);
});

// A click in a preview gives its frame the keyboard, and no key would reach this page again.
addEventListener("blur", () => setTimeout(() => {
  if (document.activeElement.matches("iframe.preview")) document.activeElement.blur();
}));

// A player's own controls keep every key to themselves, so it gives up the focus once a click on them has done its work.
for (const type of ["play", "pause", "seeked", "volumechange", "ratechange"]) {
  on(type, ":is(audio, video):hover", (player) => player.blur(), { capture: true });
}

// The judge's page.
"use strict";

afterSwap("stage", () => {
  if (document.querySelector(".pair")?.getBoundingClientRect().top < 0) scrollTo(0, 0);
});

// Comforts only: the server stores nothing that it has not shown, with or without this file.
"use strict";

const importChoices = document.getElementById("choices");

if (importChoices) {
  const changed = (select) => [...select.options].some((option) => option.selected !== option.defaultSelected);
  const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  // A choice made before this script arrived was not applied.
  if (!cameBack && all("select", importChoices).some(changed)) importChoices.requestSubmit();
  // Back brings up the choice that led away from this page, beside rows that were read without it.
  addEventListener("pageshow", (event) => { if (event.persisted || cameBack) importChoices.reset(); });
  // The second click of a double click would find the rows stored, and report that none was imported.
  on("click", "#choices [formmethod=post]", (_, event) => { if (event.detail > 1) event.preventDefault(); });
  for (const button of all("[data-apply]", importChoices)) button.hidden = true;
}

// The builder.
"use strict";

afterSwap("builder", (ctx) => {
  followVariables();
  followKinds();
  moveFocus(ctx);
});

// The live check has replaced the verdict of the last attempt to save.
afterSwap("assessment", () => {
  document.getElementById("refused")?.remove();
  for (const field of all("#builder [aria-invalid]")) {
    if (!document.querySelector(`#${field.getAttribute("aria-describedby")} .error`)) field.removeAttribute("aria-invalid");
  }
});

on("keydown", ".constraint textarea", (_, event) => { if (event.key === "Enter") event.preventDefault(); });

// A chosen file is sent by itself. It is not typing, to be checked or put back.
addEventListener("input", (event) => { if (event.target.type === "file") event.stopPropagation(); }, true);

// A sum and the baseline have a child for each variable's row, which shows its name while the variable suits them.
const SUITS = { numbers: ({ type }) => type !== "categorical", chosen: ({ role }) => role !== "context" };

function followVariables() {
  const variables = all("#builder .variable").map((row) => {
    const [name, unit, type, role] = ["name", "unit", "type", "role"].map((key) => row.querySelector(`[name$=".${key}"]`)?.value.trim());
    return { name, unit, type, role };
  });
  for (const list of all("[data-follows]")) {
    variables.forEach((variable, index) => {
      const child = list.children[index];
      child.hidden = !variable.name || !SUITS[list.dataset.follows](variable);
      child.querySelector("[data-name]").textContent = variable.name + (variable.unit ? ` (${variable.unit})` : "");
    });
  }
}
on("input", ".variable", followVariables);

// A lone outcome's kind follows the first question. This mirrors Draft.kinds.
function followKinds() {
  const outcomes = all("#builder .outcome");
  const judged = document.querySelector('#builder [name="feedback"]:checked')?.value;
  for (const outcome of outcomes) {
    const own = outcome.querySelector('[name$=".kind"]').value;
    const lone = { preference: "compared", scoring: "scored", measurement: own === "pass_fail" ? own : "measured" }[judged];
    const kind = outcomes.length > 1 ? own : lone ?? "";
    if (kind === "scored" && outcome.dataset.kind !== kind) document.getElementById("presentation").open = true;
    outcome.dataset.kind = kind;
  }
}
on("input", '[name="feedback"], [name$=".kind"]', followKinds);
followKinds();

// Removing a row renumbers those below it. The old fields follow, before any other script looks at them, so that
// typing, the focus and what is open stay with their own row.
addEventListener("htmx:before:swap", ({ detail: { ctx } }) => {
  const { removes, row } = ctx.sourceElement.dataset;
  if (!removes || !ctx.response.raw.ok) return;
  const renumbered = (text) => text.replace(new RegExp(`${removes}\\[(\\d+)]`), (whole, digits) => {
    const [index, gone] = [Number(digits), Number(row)];
    return index < gone ? whole : index > gone ? `${removes}[${index - 1}]` : "removed";
  });
  for (const part of all(`#builder :is([name*="${removes}["], details[id^="${removes}["])`)) {
    part.name &&= renumbered(part.name);
    part.id &&= renumbered(part.id);
  }
}, true);

// The builder.
"use strict";

afterSwap("builder", moveFocus);

// The live check has replaced the verdict of the last attempt to save.
afterSwap("outlook", () => {
  document.getElementById("refused")?.remove();
  for (const field of all("#builder [aria-invalid]")) {
    if (!document.querySelector(`#${field.getAttribute("aria-describedby")} .error`)) field.removeAttribute("aria-invalid");
  }
});

on("keydown", ".constraint textarea", (_, event) => { if (event.key === "Enter") event.preventDefault(); });

// Removing a row renumbers those below it. The old fields follow, so that typing and focus stay with their own row.
document.addEventListener("htmx:before:swap", ({ detail: { ctx } }) => {
  const { removes, row } = ctx.sourceElement.dataset;
  if (!removes || !ctx.response.raw.ok) return;
  for (const field of all(`#builder [name^="${removes}["]`)) {
    const index = Number(field.name.match(/\d+/)[0]);
    if (index < Number(row)) continue;
    field.name = index > Number(row) ? field.name.replace(index, index - 1) : "removed";
    field.id &&= field.name;
  }
});

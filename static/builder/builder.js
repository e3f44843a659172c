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

// A column's role changes what else the page shows. The page is drawn again, and comes back at that column.
"use strict";

on("change", "[data-redraw]", (control) => {
  control.form.action = `${control.form.getAttribute("action").split("#")[0]}#${control.id}`;
  control.form.requestSubmit();
});

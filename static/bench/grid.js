// The grid of results: moving between its cells as in a spreadsheet, and keeping one's place across a save.
"use strict";

const CELL = ".results-grid input[data-column]";
const rowOf = (element) => element.closest("tbody");

function enter(field, text) {
  field.value = text;
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

function say(grid, text, isFault = false) {
  const line = grid.querySelector("[data-tally]");
  line.textContent = text;
  line.classList.toggle("error", isFault);
}

// Keys

// Enter after a few Tabs returns to the column in which the row was begun.
let begunIn = null;
on("pointerdown", CELL, () => { begunIn = null; });

function neighbour(cell, column, step) {
  const rows = all("tbody", cell.form);
  const ahead = step > 0 ? rows.slice(rows.indexOf(rowOf(cell)) + 1) : rows.slice(0, rows.indexOf(rowOf(cell))).reverse();
  return ahead.map((row) => row.querySelector(`[data-column="${column}"]`)).find(Boolean);
}

on("keydown", `${CELL}, .results-grid .sure input`, (cell, event) => {
  if (event.isComposing || event.altKey) return;
  const { key, shiftKey } = event, step = shiftKey || key === "ArrowUp" ? -1 : 1;
  const save = cell.form.querySelector(".save"), column = cell.closest("td").querySelector("[data-column]").dataset.column;
  let next;
  if (event.ctrlKey || event.metaKey) {
    if (key !== "Enter") return;
    save.click();
  } else if (key === "Tab") {
    const stops = all(`${CELL}, .sure input`, cell.form);
    next = stops[stops.indexOf(cell) + step] ?? (shiftKey ? null : save);
    if (!next) return;
    begunIn = !shiftKey && rowOf(next) === rowOf(cell) ? begunIn ?? column : null;
  } else if (key === "Enter" || key === "ArrowDown" || key === "ArrowUp") {
    next = neighbour(cell, (key === "Enter" && begunIn) || column, step);
    // A key that is held down stops at the last row, and never saves.
    if (key === "Enter" && step > 0 && !event.repeat) next ??= save;
    begunIn = null;
  } else if (key === "ArrowRight" && !shiftKey && cell.selectionStart === cell.value.length) {
    const stops = all(`${CELL}, summary`, rowOf(cell));
    next = stops[stops.indexOf(cell) + 1];
  } else return;
  event.preventDefault();
  next?.focus();
  next?.select?.();
});

// Failed, skipped, and the values that a batch shares

on("click", "[data-word]", (button) => {
  const row = rowOf(button), cells = all(CELL, row);
  cells.forEach((cell, index) => enter(cell, index ? "" : button.dataset.word));
  cells[0].focus();
});

const rowFieldsOf = (shared) => all(`tbody [name$="-${shared.name}"]`, shared.form);
on("input", "[data-for-all] :is(input, select)", (shared) => rowFieldsOf(shared).forEach((field) => enter(field, shared.value)));

// What has been filled in

function markRemarks(row) {
  const remarks = row.querySelector("[data-suggested]");
  if (!remarks) return;
  const suggested = JSON.parse(remarks.dataset.suggested);
  const differs = (field) => field.value !== (suggested[field.name.replace(/^q\d+-/, "")] ?? "");
  row.classList.toggle("remarked", all("[name]", remarks).some(differs));
}

function tally(grid) {
  const rows = all("tbody", grid), filled = rows.filter((row) => all(CELL, row).some((cell) => cell.value.trim())).length;
  const rest = filled < rows.length ? " The others can follow later." : "";
  say(grid, filled ? `${filled} of ${rows.length} filled in.${rest}` : "");
}

on("input", ".results-grid tbody *", (field) => (field.matches(CELL) ? tally(field.form) : markRemarks(rowOf(field))));

function review() {
  for (const grid of all(".results-grid")) {
    tally(grid);
    // On a plate, the notice at the top of the page is far out of sight.
    const marked = all("tbody:is([data-disputed], :has([aria-invalid]))", grid).length;
    if (marked) say(grid, `Not saved yet: ${marked === 1 ? "one row needs" : `${marked} rows need`} a look.`, true);
    all("tbody", grid).forEach(markRemarks);
    for (const shared of all("[data-for-all] [name]", grid)) {
      const texts = new Set(rowFieldsOf(shared).map((field) => field.value));
      if (texts.size === 1) [shared.value] = texts;
    }
  }
}
review();
afterSwap("stage", review);

// Across a save

// A row that is on its way cannot be changed: the reply takes it off the page.
document.addEventListener("htmx:config:request", ({ detail: { ctx } }) => {
  const grid = ctx.request.form?.closest(".results-grid");
  const sent = grid ? all("tbody", grid).filter((row) => all(CELL, row).some((cell) => cell.value.trim())) : [];
  ctx.locked = sent.flatMap((row) => all("input, textarea", row));
  for (const field of ctx.locked) field.readOnly = true;
});
document.addEventListener("htmx:finally:request", ({ detail: { ctx } }) => {
  for (const field of ctx.locked ?? []) field.readOnly = false;
});

// The cell last used, and those after it: the first that the reply leaves on the page is where the work goes on.
let lastCell = null, onwards = [], inUseBefore = null;
on("focusin", CELL, (cell) => { lastCell = cell.id; });

document.addEventListener("htmx:before:swap", () => {
  const grid = document.getElementById(lastCell)?.closest(".results-grid");
  const cells = grid ? all(CELL, grid).map((cell) => cell.id) : [];
  // An experiment that moves to the list of what is owed does not take the focus along.
  const within = grid?.id === "owed" ? "#owed" : ":is(#grid, #set-aside, .experiment)";
  onwards = cells.slice(cells.indexOf(lastCell)).map((id) => `${within} #${id}`);
  inUseBefore = document.activeElement.closest(".results-grid tbody") ? document.activeElement : null;
});

document.addEventListener("htmx:before:settle", () => {
  const next = [...onwards, "#grid [data-typed] [data-column]", "#grid tbody [data-column]"].map((each) => document.querySelector(each)).find(Boolean);
  if (next) {
    for (const other of all("#stage [data-focus]")) delete other.dataset.focus;
    next.dataset.focus = "";
  }
  const again = inUseBefore && !inUseBefore.isConnected && document.getElementById(inUseBefore.id);
  if (again && (again.matches("[data-focus]") || !again.closest("#owed"))) takeFocus(again, inUseBefore);
});

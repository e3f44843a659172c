// Cells pasted from a spreadsheet: a column, a block, or a run sheet with its headings and codes.
// Their text goes in as it is. The server reads the numbers, each column in its own decimal style.
"use strict";

// Spreadsheets put tabs between cells, and quotes around a cell that holds a line break.
function tableIn(text) {
  const lines = [[]];
  const cells = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/gy;
  for (const [, quoted, plain, end] of text.replace(/\r\n?/g, "\n").matchAll(cells)) {
    lines.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).trim());
    if (!end) break;
    if (end === "\n") lines.push([]);
  }
  while (lines.length && !lines.at(-1).some(Boolean)) lines.pop();
  return lines;
}

const folded = (heading) => heading.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").trim();
const withoutUnit = (heading) => folded(heading).replace(/ ?(\([^()]*\)|\[[^[\]]*\]|%)$/, "");

// The field that each heading names, or nothing where the line names no outcome.
function namedColumns(grid, line) {
  const headings = all("thead [data-column]", grid);
  const named = (name) => headings.find((each) => [each.dataset.name, each.textContent].map(folded).includes(name));
  const columns = line.map((text) => (named(folded(text)) ?? named(withoutUnit(text)))?.dataset.column);
  return columns.some(Boolean) ? columns.map((column, at) => column ?? (/^notes?$/.test(folded(line[at])) ? "note" : null)) : null;
}

// Where the experiments' codes stand. A column that is all there is, or that is headed as a result, holds results.
function codeColumn(rows, lines, named) {
  const codes = new Set(rows.map((row) => row.dataset.code));
  if (lines.every((line) => line.length < 2)) return -1;
  const hits = (at) => lines.filter((line) => codes.has(line[at])).length;
  if (!named) return hits(0) > Math.min(lines.length, rows.length) / 2 ? 0 : -1;
  const headed = named.headings.findIndex((text, at) => !named.columns[at] && /^(experiment|sample|code)$/.test(folded(text)));
  return headed >= 0 ? headed : named.columns.findIndex((column, at) => !column && hits(at) > Math.min(lines.length, rows.length) / 2);
}

// Which text goes into which field, as pairs, and what to say about it. Throws where the cells do not fit.
function placed(cell, table) {
  const grid = cell.form, rows = all("tbody", grid), below = rows.slice(rows.indexOf(rowOf(cell)));
  const names = namedColumns(grid, table[0]);
  const titled = names || (table.length === below.length + 1 && table[0].some(Boolean) && !table[0].some((text) => /\d|^(pass|fail|skip|missing|yes$|no$)/i.test(text)));
  const lines = table.slice(titled ? 1 : 0), width = Math.max(0, ...lines.map((line) => line.findLastIndex(Boolean) + 1));
  const codeAt = codeColumn(rows, lines, names && { headings: table[0], columns: names });
  const own = all("thead [data-column]", grid).map((heading) => heading.dataset.column);
  const columns = names ?? [...(codeAt < 0 ? [] : [null]), ...own.slice(own.indexOf(cell.dataset.column))];
  if (!names && width > columns.length) {
    throw new RangeError(`Nothing was pasted: that has ${width} columns, and there is room for ${columns.length}. Copy the results alone, or with their headings.`);
  }
  if (codeAt < 0 && lines.length > below.length) {
    throw new RangeError(`Nothing was pasted: that has ${lines.length} lines, and there is room for ${below.length} from here.`);
  }
  const free = [...rows], pairs = [], strangers = [];
  lines.forEach((line, at) => {
    // A repeat has the code of the experiment that it repeats.
    const row = codeAt < 0 ? below[at] : free.find((each) => each?.dataset.code === line[codeAt]);
    if (!row) return line[codeAt] && strangers.push(line[codeAt]);
    free[free.indexOf(row)] = null;
    columns.forEach((column, place) => {
      const field = column && line[place] && row.querySelector(`[name$="-${column}"]`);
      if (field && !field.readOnly) pairs.push([field, line[place]]);
    });
  });
  const filled = new Set(pairs.map(([field]) => rowOf(field))).size;
  const left = strangers.length ? ` Not in this list, so left out: ${strangers.slice(0, 8).join(", ")}${strangers.length > 8 ? "…" : "."}` : "";
  return { pairs, remark: `Pasted into ${filled} of ${rows.length} rows${codeAt < 0 ? "" : ", by their codes"}.${left}` };
}

// The browser's own undo knows nothing of cells that a script has filled. The offer stands until something else is typed.
function offerUnpaste(grid, before) {
  Object.assign(grid.querySelector("[data-unpaste]"), { before, hidden: !before });
}

on("input", ".results-grid tbody *", ({ form }) => offerUnpaste(form, null));

on("click", "[data-unpaste]", ({ form, before }) => {
  for (const [field, text] of before) enter(field, text);
  say(form, "The paste was undone.");
  before[0][0].focus();
});

on("keydown", CELL, ({ form }, event) => {
  const button = form.querySelector("[data-unpaste]");
  if (button.hidden || event.key !== "z" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  button.click();
});

on("paste", CELL, (cell, event) => {
  const table = tableIn(event.clipboardData.getData("text/plain"));
  if (table.length < 2 && !(table[0]?.length > 1)) return;
  event.preventDefault();
  try {
    const { pairs, remark } = placed(cell, table);
    const before = pairs.map(([field]) => [field, field.value]);
    const replaced = pairs.filter(([field, text]) => field.value.trim() && field.value !== text).length;
    for (const [field, text] of pairs) enter(field, text);
    const over = replaced ? ` It replaced what was typed in ${replaced === 1 ? "one cell" : `${replaced} cells`}.` : "";
    say(cell.form, remark + over, replaced > 0);
    if (pairs.length) offerUnpaste(cell.form, before);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    say(cell.form, error.message, true);
  }
});

// The card of a single experiment.
"use strict";

const RESULT = ".experiment .result :is(input, select)";
const resultsFrom = (field) => all(RESULT, field.form).slice(all(RESULT, field.form).indexOf(field));

// With several outcomes, Enter saves only once there is no empty field further on.
on("keydown", RESULT, (field, event) => {
  const next = resultsFrom(field).slice(1).find((each) => !each.value);
  if (event.key !== "Enter" || event.ctrlKey || event.metaKey || event.isComposing || !next) return;
  event.preventDefault();
  next.focus();
});

// Left to the browser, the lines "61" and "100" would become "61 100", which is a number too.
on("paste", RESULT, (field, event) => {
  const table = tableIn(event.clipboardData.getData("text/plain")), fields = resultsFrom(field);
  if (table.flat().length < 2) return;
  event.preventDefault();
  if (table.length > 1 || table[0].length > fields.length) {
    return showTrouble(`Nothing was pasted: that has ${table.flat().length} cells, and this is one experiment.`);
  }
  const replaced = table[0].map((text, at) => text && fields[at].value !== text && fields[at].value).filter(Boolean);
  table[0].forEach((text, at) => text && enter(fields[at], text));
  if (replaced.length) showTrouble(`The paste replaced what was typed: ${replaced.join("; ")}.`);
});
on("input", RESULT, () => { trouble.hidden = true; });

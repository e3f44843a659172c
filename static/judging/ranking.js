// Ranking by tapping the cards in order. Each card's list of places holds the answer, and is all that there is without script.
"use strict";

const UNUSABLE = "unusable";
const ORDINALS = ["1st", "2nd", "3rd", "4th", "5th", "6th"];

const rankedCards = () => all(".ranking .side");
const listOf = (card) => card.querySelector("select");
// From 1, or 0 for a card that has no place.
const placeOf = (card) => Number(listOf(card).value) || 0;
const isOpen = (card) => listOf(card).value === "";
const lastPlace = () => Math.max(...rankedCards().map(placeOf));
const isTied = (card) => rankedCards().some((other) => other !== card && placeOf(other) === placeOf(card));

function standing(card) {
  if (!placeOf(card)) return isOpen(card) ? "not ranked" : "failed";
  return `${isTied(card) ? "joint " : ""}${ORDINALS[placeOf(card) - 1]}`;
}

function nextStep() {
  const open = rankedCards().filter(isOpen).length;
  if (!open) return "All are placed. Save, or tap one to take it out.";
  if (!lastPlace()) return "Tap the best one first.";
  return "Tap the next best, or save: the rest count as worse.";
}

function showRanking() {
  const cards = rankedCards();
  if (!cards.length) return;
  const places = [...new Set(cards.map(placeOf))].filter(Boolean).sort();
  for (const card of cards) if (placeOf(card)) listOf(card).value = places.indexOf(placeOf(card)) + 1;
  for (const card of cards) {
    const place = placeOf(card);
    card.dataset.standing = place ? "placed" : isOpen(card) ? "open" : "failed";
    card.querySelector(".place").textContent = standing(card);
    card.querySelector("[data-rank=pick]").ariaPressed = String(place > 0);
    card.querySelector("[data-rank=fail]").ariaPressed = String(!place && !isOpen(card));
    const tie = card.querySelector("[data-rank=tie]");
    tie.hidden = place < 2;
    tie.lastElementChild.textContent = `Tie with ${ORDINALS[place - 2]}`;
  }
  document.getElementById("next-step").textContent = nextStep();
}

const MOVES = {
  pick: (card) => (placeOf(card) ? "" : lastPlace() + 1),
  tie: (card) => Math.max(placeOf(card) - 1, 1),
  fail: (card) => (listOf(card).value === UNUSABLE ? "" : UNUSABLE),
};

function rank(card, move) {
  const hadFocus = card.contains(document.activeElement);
  listOf(card).value = MOVES[move](card);
  showRanking();
  document.getElementById("ranked").textContent = `${card.dataset.label}: ${standing(card)}. ${nextStep()}`;
  if (hadFocus && card.querySelector("[data-rank=tie]").hidden && move === "tie") card.querySelector("[data-rank=pick]").focus();
}

on("click", ".ranking .side", (card, event) => {
  const button = event.target.closest("button");
  if (event.defaultPrevented || event.target.closest(".scored") || !isMeant(listOf(card).form, event)) return;
  if (!button || button.dataset.rank) rank(card, button?.dataset.rank ?? "pick");
});

document.addEventListener("keydown", (event) => {
  const last = rankedCards().filter((card) => placeOf(card) && placeOf(card) === lastPlace()).at(-1);
  const move = { "=": "tie", s: "tie", backspace: "pick" }[event.key.toLowerCase()];
  if (!last || !move || !isShortcut(event) || !isMeant(listOf(last).form, event)) return;
  event.preventDefault();
  rank(last, move);
});

showRanking();
afterSwap("stage", showRanking);

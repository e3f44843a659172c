"""How one outcome of one sample is typed, for each kind of outcome."""

import re
from collections.abc import Callable

from facetwise.app.pages import wording
from facetwise.engine.definition import Outcome
from facetwise.engine.history import Reading

# Typed in place of a reading that will never come.
MISSING = "missing"
PASS, FAIL = "pass", "fail"
_PASSED = dict.fromkeys((PASS, "passed", "yes", "true", "1"), True) | dict.fromkeys((FAIL, "no", "false", "0"), False)
_PLUS_OR_MINUS = re.compile(r"±|\+/?-")


def choices(outcome: Outcome) -> tuple[str, ...]:
    """What can be picked from a list. Nothing for a number."""
    return (PASS, FAIL) if outcome.kind == "pass_fail" else outcome.labels or ()


def is_choice(outcome: Outcome, text: str) -> bool:
    return text.casefold() in map(str.casefold, choices(outcome))


def states_an_error(text: str) -> bool:
    return bool(_PLUS_OR_MINUS.search(text))


def read(outcome: Outcome, text: str, number: Callable[[str], float | None]) -> object:
    """As an answer's `outcomes` take it, or a ValueError. `number` reads one number."""
    if outcome.kind == "pass_fail":
        if text.casefold() not in _PASSED:
            raise ValueError(f"Enter {PASS} or {FAIL}.")
        return _PASSED[text.casefold()]
    if outcome.labels:
        # One that is no label is left for the engine, which names the nearest.
        alike = [label for label in outcome.labels if label.casefold() == text.casefold()]
        return text if text in alike else alike[0] if alike else int(text) if text.isdecimal() else text
    if outcome.kind == "measured" and ";" in text:
        return [number(part) for part in text.split(";") if part.strip()]
    if outcome.kind == "measured" and states_an_error(text):
        return dict(zip(("mean", "sem"), map(number, _PLUS_OR_MINUS.split(text, 1)), strict=True))
    return number(text)


def write(outcome: Outcome, reading: Reading | None) -> str:
    """The inverse of `read`."""
    if reading is None or reading.value is None:
        return MISSING if reading else ""
    if outcome.kind == "pass_fail":
        return PASS if reading.value else FAIL
    if label := dict(enumerate(outcome.labels or (), 1)).get(int(reading.value)):
        return label
    if reading.sem is not None:
        return f"{wording.number(reading.value)} ± {wording.number(reading.sem)}"
    return "; ".join(map(wording.number, reading.repeats or (reading.value,)))

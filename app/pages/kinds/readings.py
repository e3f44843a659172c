"""The fields in which an experiment's result is typed: one for each outcome that is measured."""

from collections.abc import Collection, Mapping, Sequence

from facetwise.app.files.parsing.cells.column_values import Marks
from facetwise.app.files.parsing.numbers import describe_doubt, parse_number, read_number
from facetwise.app.pages import wording
from facetwise.app.pages.forms import Typed, setting_fields
from facetwise.app.studies import Entry, StudyView
from facetwise.engine.definition import Outcome
from facetwise.engine.errors import FacetwiseError, Problem
from facetwise.engine.feedback import Body
from facetwise.engine.history import Values

# What a cell may say in place of a number, and the button that it stands for.
WORDS = {"failed": "failed", "fail": "failed", "skip": "skip", "skipped": "skip"}
OTHER_MARK = {".": ",", ",": "."}


def field_name(index: int) -> str:
    return f"outcome-{index}" if index else "value"


def measured(study: StudyView) -> dict[str, Outcome]:
    """The outcomes that people type, by their fields' names."""
    return {field_name(index): outcome for index, outcome in enumerate(study.outcomes) if not outcome.formula}


def filled(study: StudyView, typed: Typed) -> dict[str, str]:
    return {name: text for name in measured(study) if (text := typed.text(name).strip())}


def read_body(
    study: StudyView, typed: Typed, shown: Values | None, marks: Mapping[str, str | None] | None = None
) -> Body:
    """`shown` are the settings that the form was filled with, and `marks` its columns' decimal marks."""
    texts, note = filled(study, typed), typed.text("note")
    words = {name: WORDS[text.casefold()] for name, text in texts.items() if text.casefold() in WORDS}
    word = typed.text("choice") or next(iter(words.values()), "")
    if not typed.text("choice") and words and (len(words) < len(texts) or len(set(words.values())) > 1):
        typed.errors[next(iter(words))] = "This stands for the whole experiment. Leave empty what has no reading."
    if word == "skip":
        return {"choice": "skip", "note": note}
    actual = typed.settings(study.definition, shown) if study.definition and shown else None
    if word == "failed":
        return {"failed": True, "actual": actual, "note": note}
    if len(study.outcomes) == 1:
        return {"value": _number(typed, "value", study.outcomes[0], marks), "actual": actual, "note": note}
    fields = measured(study)
    typed.places |= {f"outcomes.{outcome.name}": name for name, outcome in fields.items()}
    if not texts:
        typed.errors[next(iter(fields))] = "Enter a number." if len(fields) == 1 else "Enter at least one result."
    readings = {
        each.name: _number(typed, name, each, marks) if name in texts else None for name, each in fields.items()
    }
    return {"outcomes": readings, "actual": actual, "note": note}


def _number(typed: Typed, name: str, outcome: Outcome, marks: Mapping[str, str | None] | None) -> float | None:
    text = typed.text(name)
    written = parse_number(text)
    if marks is None or written is None or written.as_thousands is None:
        return typed.number(name, outcome.unit)
    if (mark := marks[name]) is None:
        typed.errors[name] = f"{describe_doubt(text, written)}. Retype it, or choose the decimal mark."
        return None
    try:
        return read_number(
            text.replace(written.decimal_mark, "." if mark == written.decimal_mark else "", 1), outcome.unit
        )
    except FacetwiseError:
        return typed.number(name, outcome.unit)


def column_mark(texts: Collection[str]) -> str | None:
    """The decimal mark of a column: "0,5" shows what "1,250" means. None where a number in it could mean two things."""
    doubtful = {each.decimal_mark for text in texts if (each := parse_number(text)) and each.as_thousands is not None}
    marks = Marks.of(texts)
    verdicts = {mark: marks.is_decimal(mark) for mark in doubtful}
    if verdicts.get(".", False) is None and "," not in marks.decimal | doubtful:
        return "."
    meant = {
        None if is_decimal is None else mark if is_decimal else OTHER_MARK[mark]
        for mark, is_decimal in verdicts.items()
    }
    return None if len(meant) > 1 else next(iter(meant), ".")


def ask_about(typed: Typed, surprises: Sequence[Problem]) -> None:
    """A reading is confirmed as it was typed, so one that is then changed is asked about again."""
    for problem in surprises:
        name = typed.places.get(problem.field, "value")
        if name not in typed.errors and typed.text(f"{name}-sure") != typed.text(name):
            typed.errors[name] = problem.message
            typed.doubts.add(name)


def refill(study: StudyView, entry: Entry) -> Typed:
    fields = measured(study)
    texts = {name: wording.number((entry.outcomes or {}).get(outcome.name)) for name, outcome in fields.items()}
    settings = setting_fields(study.definition, entry.actual) if study.definition and entry.actual else {}
    return Typed(texts | settings | {"note": entry.note})

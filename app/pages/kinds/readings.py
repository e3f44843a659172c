"""The fields in which an experiment's result is typed: one for each outcome that is measured."""

from collections.abc import Collection, Mapping, Sequence

from facetwise.app.files.parsing.cells.column_values import Marks
from facetwise.app.files.parsing.numbers import describe_doubt, parse_number, read_number
from facetwise.app.pages import wording
from facetwise.app.pages.forms import Typed, field_name, setting_fields
from facetwise.app.studies import Entry, StudyView
from facetwise.engine.definition import Outcome
from facetwise.engine.errors import FacetwiseError, Problem
from facetwise.engine.feedback import Body
from facetwise.engine.history import Values

# What a cell may say in place of a number, and the button that it stands for.
WORDS = {"failed": "failed", "fail": "failed", "skip": "skip", "skipped": "skip"}
WHAT_FAILED = "Did the whole run fail, or only this reading?"
OTHER_MARK = {".": ",", ",": "."}


def measured(study: StudyView) -> dict[str, Outcome]:
    """The outcomes that people type, by their fields' names."""
    return {field_name(index): outcome for index, outcome in enumerate(study.outcomes) if not outcome.formula}


def filled(study: StudyView, typed: Typed) -> dict[str, str]:
    return {name: text for name in measured(study) if (text := typed.text(name).strip())}


def seen(typed: Typed) -> int:
    """The answer that a row showed beside its fields, or 0."""
    return typed.id_in("seen") or 0


def resolution(typed: Typed) -> str:
    """What the person chose to do about that answer: "keep", "correct", "another" or nothing."""
    choice, _, about = typed.text("resolution").partition(":")
    return choice if about == str(seen(typed)) else ""


def says_run_failed(typed: Typed) -> bool:
    ticked = (name for name, text in typed.fields.items() if name.endswith("-failed") and text == "run")
    return any(WORDS.get(typed.text(name.removesuffix("-failed")).strip().casefold()) == "failed" for name in ticked)


def is_remark(body: Body) -> bool:
    return body.keys() <= {"note", "actual"}


def read_body(
    study: StudyView, typed: Typed, shown: Values | None, marks: Mapping[str, str | None] | None = None
) -> Body:
    """`shown` are the settings that the form was filled with, and `marks` its columns' decimal marks."""
    texts, fields, note = filled(study, typed), measured(study), typed.text("note")
    words = {name: WORDS[text.casefold()] for name, text in texts.items() if text.casefold() in WORDS}
    word = typed.text("choice") or _word_for_the_run(typed, words, len(texts), len(fields))
    if word == "skip":
        return {"choice": "skip", "note": note}
    actual = typed.settings(study.definition, shown) if study.definition and shown else None
    remarks = {"note": note, "actual": None if seen(typed) and actual == shown else actual}
    if word == "failed":
        return {"failed": True, **remarks}
    texts = {name: text for name, text in texts.items() if name not in words}
    remarks["note"] = "\n".join([note, *(f"The reading of {fields[name].name} failed." for name in words)])
    if seen(typed) and not texts:
        return remarks
    if len(study.outcomes) == 1:
        return {"value": _number(typed, "value", study.outcomes[0], marks), **remarks}
    typed.places |= {f"outcomes.{outcome.name}": name for name, outcome in fields.items()}
    if not texts:
        typed.errors.setdefault(
            next(iter(fields)), "Enter a number." if len(fields) == 1 else "Enter at least one result."
        )
    readings = {
        each.name: _number(typed, name, each, marks) if name in texts else None for name, each in fields.items()
    }
    return {"outcomes": readings, **remarks}


def _word_for_the_run(typed: Typed, words: Mapping[str, str], filled_in: int, cells: int) -> str:
    """Beside other readings, typed or stored, "failed" may be meant for its own cell only, so the person is asked."""
    is_late = cells > 1 and seen(typed) and not resolution(typed)
    if len(words) == filled_in and len(set(words.values())) == 1 and not is_late:
        return next(iter(words.values()))
    if says_run_failed(typed):
        return "failed"
    for name, word in words.items():
        if word == "skip":
            typed.errors[name] = "This stands for the whole experiment. Leave empty what has no reading."
        elif typed.text(f"{name}-failed") != "reading":
            typed.errors[name] = WHAT_FAILED
    return ""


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


def ask_about(study: StudyView, typed: Typed, surprises: Sequence[Problem]) -> None:
    """A number is confirmed as it was typed, so one that is then changed is asked about again."""
    variables = study.definition.variables if study.definition else ()
    places = typed.places | {f"actual.{each.name}": f"setting-{index}" for index, each in enumerate(variables)}
    for problem in surprises:
        name = places.get(problem.field, "value")
        if name in typed.fields and name not in typed.errors and typed.text(f"{name}-sure") != typed.text(name):
            typed.errors[name] = problem.message
            typed.doubts.add(name)


def refill(study: StudyView, entry: Entry) -> Typed:
    fields = measured(study)
    texts = {name: wording.number((entry.outcomes or {}).get(outcome.name)) for name, outcome in fields.items()}
    settings = setting_fields(study.definition, entry.actual) if study.definition and entry.actual else {}
    return Typed(texts | settings | {"note": entry.note})

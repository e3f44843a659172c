"""The fields in which an experiment's result is typed: one for each outcome, but for formulas."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import partial

from facetwise.app.files.parsing.cells.column_values import Marks
from facetwise.app.files.parsing.numbers import describe_doubt, parse_number, read_number
from facetwise.app.pages.forms import Typed, field_name, setting_fields
from facetwise.app.pages.kinds import cells
from facetwise.app.studies import Entry, StudyView
from facetwise.engine.definition import Outcome
from facetwise.engine.errors import FacetwiseError, Problem
from facetwise.engine.feedback import Body
from facetwise.engine.history import Measured, Reading, Said, Values

# What a cell may say in place of a number, and the button that it stands for.
WORDS = {"failed": "failed", "fail": "failed", "skip": "skip", "skipped": "skip"}
WHAT_FAILED = "Did the whole run fail, or only this reading?"
IS_IT_A_STANDARD_ERROR = (
    "The number after ± is taken as the standard error of the mean. "
    "If it is a standard deviation, type the readings instead, as in 4.1; 4.3."
)
OTHER_MARK = {".": ",", ",": "."}

# The decimal mark of each column of a grid, or None where it could be either.
Marked = Mapping[str, str | None]


def _fields(study: StudyView, wanted: Callable[[Outcome], bool]) -> dict[str, Outcome]:
    return {field_name(index): each for index, each in enumerate(study.outcomes) if not each.formula and wanted(each)}


def measured(study: StudyView) -> dict[str, Outcome]:
    """The outcomes that are typed at the bench, by their fields' names."""
    return _fields(study, lambda outcome: not outcome.is_judged)


def scales(study: StudyView) -> dict[str, Outcome]:
    return _fields(study, lambda outcome: outcome.kind == "scored")


def given_in(study: StudyView, said: Said | None) -> dict[str, Reading]:
    """By the outcome's name."""
    given = said.given if isinstance(said, Measured) else ()
    return {outcome.name: each for outcome, each in zip(study.outcomes, given, strict=False) if each}


def fields_of(study: StudyView, entry: Entry) -> dict[str, Outcome]:
    """The fields of whoever gave this answer: a judge's, the bench's, or both."""
    given = given_in(study, entry.said)
    sides = [side for side in (scales(study), measured(study)) if any(each.name in given for each in side.values())]
    sides = sides or [scales(study) if entry.skipped and scales(study) else {}, measured(study)]
    return {name: outcome for side in sides for name, outcome in side.items()}


def filled(study: StudyView, typed: Typed, fields: Mapping[str, Outcome] | None = None) -> dict[str, str]:
    return {name: text for name in fields or measured(study) if (text := typed.text(name).strip())}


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
    study: StudyView,
    typed: Typed,
    shown: Values | None,
    marks: Marked | None = None,
    fields: Mapping[str, Outcome] | None = None,
) -> Body:
    """`shown` are the settings that the form was filled with. `fields` are its outcomes, if not the bench's."""
    fields = fields or measured(study)
    texts = filled(study, typed, fields)
    words = {
        name: WORDS[text.casefold()]
        for name, text in texts.items()
        if text.casefold() in WORDS and not cells.is_choice(fields[name], text)
    }
    word = typed.text("choice") or _word_for_the_run(study, typed, words, len(texts), fields)
    if word == "skip":
        return {"choice": "skip", "note": typed.text("note")}
    actual = typed.settings(study.definition, shown) if study.definition and shown else None
    remarks = {"note": typed.text("note"), "actual": None if seen(typed) and actual == shown else actual}
    if word == "failed":
        return {"failed": True, **remarks}
    if seen(typed) and not texts:
        return remarks
    if not texts:
        wanted = "a number" if [each.kind for each in fields.values()] == ["measured"] else "at least one result"
        typed.errors[next(iter(fields), "")] = f"Enter {wanted}."
    texts |= {name: cells.FAIL if fields[name].kind == "pass_fail" else cells.MISSING for name in words}
    return {**read_outcomes(typed, fields, texts, marks), **remarks}


def _word_for_the_run(
    study: StudyView, typed: Typed, words: Mapping[str, str], filled_in: int, fields: Mapping[str, Outcome]
) -> str:
    """Beside other results, typed or stored, "failed" may be meant for its own cell only, so the person is asked."""
    has_others = sum(not each.formula for each in study.outcomes) > 1
    is_late = has_others and (seen(typed) or typed.text("late")) and not resolution(typed)
    may_be_a_reading = any(fields[name].kind == "pass_fail" and word == "failed" for name, word in words.items())
    if len(words) == filled_in and len(set(words.values())) == 1 and not (is_late or may_be_a_reading):
        return next(iter(words.values()))
    if says_run_failed(typed):
        return "failed"
    for name, word in words.items():
        if word == "skip":
            typed.errors[name] = "This stands for the whole experiment. Leave empty what has no reading."
        elif typed.text(f"{name}-failed") != "reading":
            typed.errors[name] = WHAT_FAILED
    return ""


def read_outcomes(
    typed: Typed, fields: Mapping[str, Outcome], texts: Mapping[str, str], marks: Marked | None = None
) -> Body:
    """An empty field is None, which clears its reading in a correction."""
    typed.places |= {f"outcomes.{outcome.name}": name for name, outcome in fields.items()}
    missing = [fields[name].name for name, text in texts.items() if _is_missing(fields[name], text)]
    given: dict[str, object] = {each.name: None for each in fields.values() if each.name not in missing}
    for name, text in texts.items():
        try:
            if (outcome := fields[name]).name not in missing:
                given[outcome.name] = cells.read(outcome, text, partial(_number, name, outcome, marks))
        except (ValueError, FacetwiseError) as error:
            typed.errors[name] = str(error)
        if cells.states_an_error(text) and text != typed.text(f"{name}-was"):
            _query(typed, name, IS_IT_A_STANDARD_ERROR)
    return {"outcomes": given, "missing": missing}


def _is_missing(outcome: Outcome, text: str) -> bool:
    return text.casefold() == cells.MISSING and not cells.is_choice(outcome, text)


def _number(name: str, outcome: Outcome, marks: Marked | None, text: str) -> float:
    written = parse_number(text)
    if marks is None or written is None or written.as_thousands is None:
        return read_number(text, outcome.unit)
    if (mark := marks[name]) is None:
        raise ValueError(f"{describe_doubt(text, written)}. Retype it, or choose the decimal mark.")
    with suppress(FacetwiseError):
        return read_number(
            text.replace(written.decimal_mark, "." if mark == written.decimal_mark else "", 1), outcome.unit
        )
    return read_number(text, outcome.unit)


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
    variables = study.definition.variables if study.definition else ()
    places = typed.places | {f"actual.{each.name}": f"setting-{index}" for index, each in enumerate(variables)}
    for problem in surprises:
        _query(typed, places.get(problem.field, "value"), problem.message)


def _query(typed: Typed, name: str, question: str) -> None:
    """A text is confirmed as it was typed, so one that is then changed is asked about again."""
    if name in typed.fields and name not in typed.errors and typed.text(f"{name}-sure") != typed.text(name):
        typed.errors[name] = question
        typed.doubts.add(name)


def refill(study: StudyView, entry: Entry) -> Typed:
    given = given_in(study, entry.said)
    texts = {name: cells.write(outcome, given.get(outcome.name)) for name, outcome in fields_of(study, entry).items()}
    settings = setting_fields(study.definition, entry.actual) if study.definition and entry.actual else {}
    return Typed(texts | settings | {"note": entry.note})

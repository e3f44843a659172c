"""What an amendment would do to a study's results, to be said before it is saved."""

import operator
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, repeat

from facetwise.engine.amendments.amendment import Amendment, Former, unknown_in
from facetwise.engine.definition import Categorical, Definition, Outcome
from facetwise.engine.definition.outcomes import field_of
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.feedback import feedback_of
from facetwise.engine.history import Failed, History, Measured, Question, Ranked, Said, Skipped, Values, values_key
from facetwise.engine.space.validation import violations


@dataclass(frozen=True)
class Review:
    """A result is an answer that was not skipped, or a sample with all its scores.

    Those that are `ruled_out` can no longer be recommended.
    """

    results: int
    learnt_from: int
    ruled_out: int
    warnings: tuple[Problem, ...]


@dataclass(frozen=True)
class Result:
    """An answer, and the settings that it is about. Answers that have the same `key` count as one result."""

    key: int
    said: Said
    settings: Sequence[Values]


def results_in(definition: Definition, history: History) -> list[Result | None]:
    """One for each answer, with None for a skip."""
    asked = {question.id: [each.values for each in question.candidates] for question in history.questions}
    by_sample = bool(definition.seats) and not definition.compared
    found: list[Result | None] = []
    for answer in history.answers:
        actual = answer.said.actual if isinstance(answer.said, Measured | Failed) else None
        key, settings = answer.question if by_sample else len(found), [actual] if actual else asked[answer.question]
        found.append(None if isinstance(answer.said, Skipped) else Result(key, answer.said, settings))
    return found


def label_counts(results: Sequence[Result | None], variable: str) -> Counter[object]:
    """How many results have each of a variable's values."""
    having = {(each.key, values.get(variable)) for each in results if each for values in each.settings}
    return Counter(label for _, label in having)


def review(amendment: Amendment, history: History, former: Sequence[Former] = (), guessed: bool = False) -> Review:
    """`former` has one entry for each answer. `guessed` says that nobody stated `amendment.renamed`."""
    pairs = zip(results_in(amendment.before, history), former or repeat(Former()), strict=False)
    results = [(result, its) for result, its in pairs if result]
    before = [result for result, _ in results]
    _check_labels(amendment, before)
    after = [
        Result(
            result.key,
            amendment.said(result.said, its)[0],
            [amendment.settings(each, {})[0] for each in result.settings],
        )
        for result, its in results
    ]
    was, now = _recommendable(amendment.before, before), _recommendable(amendment.after, after)
    warnings = (*_variable_warnings(amendment, after), *_outcome_warnings(amendment, after, guessed)) if after else ()
    lost = [any(map(operator.gt, one, other)) for one, other in zip(was, now, strict=True)]
    return Review(
        results=len({each.key for each in after}),
        learnt_from=len({each.key for each in after if _teaches(amendment.after, each)}),
        ruled_out=len({each.key for each in compress(after, lost)}),
        warnings=warnings,
    )


def _check_labels(amendment: Amendment, results: Sequence[Result]) -> None:
    """A label that was dropped some time ago can still be given to another, as long as a result has it."""
    for variable in amendment.before.variables:
        if isinstance(variable, Categorical) and (pairs := amendment.relabelled.get(amendment.new_name(variable.name))):
            known = {*variable.values, *label_counts(results, variable.name)}
            if unknown := [label for label in pairs if label not in known]:
                message = f"{quoted(variable.name)} has had no label {quoted(unknown[0])}."
                raise InputError(Problem("relabelled", message + nearest(unknown[0], variable.values)))


def _teaches(definition: Definition, result: Result) -> bool:
    if isinstance(result.said, Measured):
        named = zip(definition.outcomes, result.said.readings, strict=False)
        return any(reading is not None and outcome.formula is None for outcome, reading in named)
    if isinstance(result.said, Ranked):
        return bool(result.said.unusable) or len(set(map(values_key, result.settings))) > 1
    return True


def _recommendable(definition: Definition, results: Sequence[Result]) -> list[list[bool]]:
    """For each result, which of its settings could be recommended, whatever the context is that day."""
    blank = {each.name: None for each in definition.variables}
    context = {each.name: each.context for each in definition.variables if each.context is not None}
    every = [{**values, **context} for result in results for values in result.settings]
    fits = feedback_of(definition).recommendable([blank | values for values in every])
    verdicts = iter([fit and not unknown_in(definition, values) for fit, values in zip(fits, every, strict=True)])
    return [[next(verdicts) and not isinstance(each.said, Failed) for _ in each.settings] for each in results]


def _variable_warnings(amendment: Amendment, results: Sequence[Result]) -> Iterator[Problem]:
    before = {amendment.new_name(variable.name): variable for variable in amendment.before.variables}
    for index, variable in enumerate(amendment.after.variables):
        if (was := before.get(variable.name)) is None:
            continue
        yield from _new_unit(f"variables[{index}]", variable.name, was.unit, variable.unit)
        if not (isinstance(variable, Categorical) and isinstance(was, Categorical)):
            continue
        # One label that goes while another comes may be a correction of its spelling.
        if set(variable.values) - {*was.values, *amendment.relabelled.get(variable.name, {}).values()}:
            counts = label_counts(results, variable.name)
            for label in (each for each in was.values if each not in variable.values and counts[each]):
                message = f"results with {quoted(label)} can no longer be recommended"
                yield Problem(f"variables[{index}].values", f'{message}. If it only has a new name, use "relabelled"')


def _outcome_warnings(amendment: Amendment, results: Sequence[Result], guessed: bool) -> Iterator[Problem]:
    before: Mapping[str, Outcome] = {amendment.new_name(each.name): each for each in amendment.before.outcomes}
    measured = [dict(enumerate(each.said.readings)) for each in results if isinstance(each.said, Measured)]
    for index, outcome in enumerate(amendment.after.outcomes):
        if (was := before.get(outcome.name)) is None:
            continue
        field, name = field_of(amendment.after.outcomes, index), quoted(outcome.name)
        if guessed and was.name != outcome.name and was.formula is None:
            yield Problem(
                f"{field}.name", f"the results so far were those of {quoted(was.name)}, and now count as {name}"
            )
        yield from _new_unit(field, outcome.name, was.unit, outcome.unit)
        readings = [reading for each in measured if (reading := each.get(index)) is not None]
        if readings and outcome.formula is not None and was.formula is None:
            message = f"the formula replaces the typed readings of {name} in the results and the exports"
            yield Problem(f"{field}.formula", f"{message}. They come back if it is taken away")
        if not readings or outcome.formula is not None:
            continue
        if outcome.kind == "scored" and _is_another_scale(was, outcome):
            message = f"earlier scores of {name} were given on another scale. They are not converted"
            yield Problem(f"{field}.labels" if outcome.labels else f"{field}.high", message)
        for key, side, furthest in (("low", "below", min(readings)), ("high", "above", max(readings))):
            end = getattr(outcome, key)
            if end not in (None, getattr(was, key)) and (furthest < end if key == "low" else furthest > end):
                message = (
                    f"a stored reading of {name}, {furthest:g}, is {side} {end:g}. It counts until it is corrected"
                )
                yield Problem(f"{field}.{key}", message)


def _is_another_scale(before: Outcome, after: Outcome) -> bool:
    """Scores are stored as numbers, so a word may be corrected but not moved."""
    places = {label: place for place, label in enumerate(before.labels or ())}
    has_moved = any(places.get(label, place) != place for place, label in enumerate(after.labels or ()))
    return has_moved or (before.low, before.high) != (after.low, after.high)


def _new_unit(field: str, name: str, before: str | None, after: str | None) -> Iterator[Problem]:
    if before and after and before != after:
        message = (
            f"earlier numbers of {quoted(name)} were in {before}. They are not converted, and now count as {after}"
        )
        yield Problem(f"{field}.unit", message)


def misfits(definition: Definition, question: Question, any_context: bool = False) -> list[Problem]:
    """Why an open question can no longer be asked. Empty if it can."""
    found = [problem for each in question.candidates for problem in violations(definition, each.values, any_context)]
    if len({values_key(each.values) for each in question.candidates}) < len(question.candidates):
        found.append(Problem("candidates", "two of these samples now have the same settings"))
    return found

"""Which answers to a comparison are valid: a choice between two, or a ranking, either with a hint."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.history import Direction, Question, Ranked, Said, Skipped
from facetwise.engine.space.points import space_of


def choices(question: Question) -> dict[str, Said]:
    """What each choice says. More than two candidates need a ranking, so only a skip is left."""
    if len(question.candidates) != 2:
        return {"skip": Skipped()}
    a, b = (candidate.id for candidate in question.candidates)
    both = tuple(sorted((a, b)))
    return {
        "a": Ranked(((a,), (b,))),
        "b": Ranked(((b,), (a,))),
        "tie": Ranked((both,)),
        "skip": Skipped(),
        "a_failed": Ranked(((b,),), unusable=(a,)),
        "b_failed": Ranked(((a,),), unusable=(b,)),
        "both_failed": Ranked((), unusable=both),
    }


def hintable(definition: Definition) -> list[str]:
    """The variables that a hint can name: the numbers that can be chosen."""
    space = space_of(definition)
    return [space.variables[index].name for index in np.flatnonzero(space.varies & ~space.categorical)]


def read(
    definition: Definition, question: Question, body: Mapping[str, Any], numbers: Collection[str] | None = None
) -> Said:
    """A hint may name the `numbers`, by default those that can be chosen."""
    _refuse_measurements(question, body)
    is_ranked = body.get("ranking") is not None or not _is_empty(body.get("unusable"))
    if is_ranked and body.get("choice") is not None:
        raise InputError(Problem("choice", "give either a choice, or a ranking and the unusable ones, not both"))
    said = _ranked(question, body) if is_ranked else _chosen(question, body.get("choice"))
    if body.get("hint") is None or not (hint := _hint(definition, body["hint"], numbers or hintable(definition))):
        return said
    if not isinstance(said, Ranked) or not said.tiers:
        raise InputError(Problem("hint", "says what would improve the favourite, and this answer names none"))
    return replace(said, hint=hint)


def check(definition: Definition, question: Question, said: Said) -> Said:
    """A stored hint may name a number that has been fixed since."""
    numbers = [variable.name for variable in definition.variables if variable.type != "categorical"]
    return read(definition, question, write(question, said), numbers)


def write(question: Question, said: Said) -> dict[str, Any]:
    if isinstance(said, Skipped):
        return {"choice": "skip"}
    if not isinstance(said, Ranked):
        raise InputError(Problem("answer", "does not compare this question's candidates"))
    named = [name for name, meaning in choices(question).items() if meaning == replace(said, hint={})]
    ranking = [tier[0] if len(tier) == 1 else list(tier) for tier in said.tiers]
    body = {"choice": named[0]} if named else {"ranking": ranking, "unusable": list(said.unusable)}
    return {key: part for key, part in {**body, "hint": dict(said.hint)}.items() if part}


def _hint(definition: Definition, given: object, numbers: Collection[str]) -> dict[str, Direction]:
    if not isinstance(given, Mapping):
        raise InputError(Problem("hint", 'must give "more" or "less" for the names of variables'))
    variables = {variable.name: variable for variable in definition.variables}
    for name, direction in given.items():
        if name not in variables:
            raise InputError(Problem("hint", f"{quoted(name)} is not a variable.{nearest(str(name), numbers)}"))
        if name not in numbers:
            why = "is a list of labels" if variables[name].type == "categorical" else "cannot be varied"
            raise InputError(Problem(f"hint.{name}", f"{quoted(name)} {why}, so there is no more or less of it"))
        if not isinstance(direction, str) or direction not in get_args(Direction):
            raise InputError(Problem(f"hint.{name}", f'must be "more" or "less", not {quoted(direction)}'))
    return {name: given[name] for name in variables if name in given}


def _refuse_measurements(question: Question, body: Mapping[str, Any]) -> None:
    if not isinstance(failed := body.get("failed", False), bool | np.bool_):
        raise InputError(Problem("failed", "must be true or false"))
    given = {"value": body.get("value") is not None, "failed": failed}
    given |= {field: bool(body.get(field)) for field in ("actual", "outcomes", "missing")}
    known = choices(question)
    right = f"a choice: {', '.join(known)}" if "a" in known else "a ranking"
    for field in filter(given.get, given):
        raise InputError(Problem(field, f"a comparison is answered with {right}"))


def _chosen(question: Question, choice: object) -> Said:
    known = choices(question)
    for name, said in known.items():
        if isinstance(choice, str) and choice == name:
            return said
    if "a" in known:
        raise InputError(Problem("choice", f"must be one of {', '.join(known)}"))
    message = f"{len(question.candidates)} candidates need a ranking: their ids, best first. The only choice is skip"
    raise InputError(Problem("ranking" if choice is None else "choice", message))


def _ranked(question: Question, body: Mapping[str, Any]) -> Ranked:
    """In normal form, so that two ways of saying one thing are equal: ties are sorted, and a lone leftover is last."""
    shown = [candidate.id for candidate in question.candidates]
    places = _listed("ranking", body.get("ranking"), len(shown))
    tiers = [_ids("ranking", place if _is_list(place) else [place], shown) for place in places]
    unusable = _ids("unusable", body.get("unusable"), shown)
    if not all(tiers) or not (tiers or unusable):
        raise InputError(Problem("ranking", "must name at least one candidate, and so must each tie in it"))
    named = Counter(id_ for group in (*tiers, unusable) for id_ in group)
    for id_, times in named.items():
        if times > 1:
            where = "is both ranked and unusable" if unusable.count(id_) == 1 else "is named more than once"
            raise InputError(Problem("unusable" if id_ in unusable else "ranking", f"candidate {id_} {where}"))
    left_out = tuple(id_ for id_ in shown if id_ not in named)
    return Ranked((*tiers, left_out) if len(left_out) == 1 else tuple(tiers), unusable)


def _ids(field: str, given: object, shown: list[int]) -> tuple[int, ...]:
    ids = _listed(field, given, len(shown))
    for id_ in ids:
        if isinstance(id_, bool) or not isinstance(id_, int | np.integer) or id_ not in shown:
            known = ", ".join(map(str, sorted(shown)))
            raise InputError(Problem(field, f"{quoted(id_)} is not the id of a candidate in this question: {known}"))
    return tuple(sorted(map(int, ids)))


def _listed(field: str, given: Any, most: int) -> list[Any]:
    if given is None:
        return []
    if not _is_list(given):
        raise InputError(Problem(field, "must be a list of candidate ids"))
    if len(given) > most:
        raise InputError(Problem(field, f"has {len(given)} entries, but the question has {most} candidates"))
    return list(given)


def _is_list(given: object) -> bool:
    return isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim > 0)


def _is_empty(given: Any) -> bool:
    return given is None or (_is_list(given) and not len(given))

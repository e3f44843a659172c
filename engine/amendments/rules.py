"""Which amendments a running study can take. `Optimizer` and the app both ask here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from facetwise.engine import limits
from facetwise.engine.amendments.amendment import Amendment, Removed, removed_by
from facetwise.engine.amendments.renaming import carried_over
from facetwise.engine.definition import Categorical, Definition
from facetwise.engine.definition.outcomes import field_of
from facetwise.engine.definition.variables import period_of
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.history import Value
from facetwise.engine.space.validation import check_value

_EXAMPLES = {"earlier": '{"salt": 0}', "renamed": '{"sugr": "sugar"}', "relabelled": '{"solvent": {"DFM": "DMF"}}'}


def amend(
    before: Definition,
    stated: Definition | Mapping[str, Any],
    past: Sequence[Amendment] = (),
    *,
    earlier: Any = None,
    renamed: Any = None,
    relabelled: Any = None,
    as_copy: bool = False,
) -> Amendment:
    """The amendment from `before` to the stated definition, or an InputError. `past` are the study's earlier ones.

    The seed stays unless one is given. With `as_copy` the results go to a new study, which draws its own.
    """
    so_far, names = _by_name("earlier", earlier, object), _by_name("renamed", renamed, str)
    labels = {
        # Under the variable's new name, or its old one.
        name if name in names.values() else names.get(name, name): _by_name("relabelled", pairs, str)
        for name, pairs in _by_name("relabelled", relabelled, Mapping).items()
    }
    if isinstance(stated, Mapping):
        seed = {"seed": before.seed} if stated.get("seed") is None and not as_copy else {}
        stated = carried_over(before, {**stated, **seed}, so_far, names, labels)
    after = _parsed(stated, so_far)
    if renamed is None:
        names = renamed_in_place(before, after)
    amendment = Amendment(before, after, so_far, names, labels)
    _refuse(_study_problems(amendment, removed_by(past), as_copy))
    _refuse(_name_problems(amendment, removed_by(past)))
    _refuse(_variable_problems(amendment, removed_by(past)))
    if len(past) >= limits.MAX_AMENDMENTS and amendment.alters_names:
        message = f"the variables, labels and outcomes have changed {limits.MAX_AMENDMENTS} times, which is the limit"
        raise InputError(Problem("", message))
    return replace(
        amendment,
        earlier=_checked_earlier(after, so_far),
        renamed={old: new for old, new in names.items() if old != new},
        relabelled={name: pairs for name, pairs in labels.items() if pairs},
    )


def _parsed(stated: object, earlier: Mapping[str, Any]) -> Definition:
    try:
        return Definition.parse(stated)
    except InputError as error:
        # The baseline took these values from `earlier`, which is then to blame.
        fields = {f"baseline.{name}": f"earlier.{name}" for name in earlier}
        raise InputError(
            *(replace(each, field=fields.get(each.field, each.field)) for each in error.problems)
        ) from None


def renamed_in_place(before: Definition, after: Definition) -> dict[str, str]:
    """Where nothing is said of names, an outcome that has another name in the same place is the same outcome."""
    old, new = ([outcome.name for outcome in each.outcomes] for each in (before, after))
    pairs = {one: other for one, other in zip(old, new, strict=False) if one != other}
    return pairs if len(new) >= len(old) and set(pairs).isdisjoint(new) else {}


def _by_name(field: str, given: object, kind: type) -> dict[str, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(isinstance(k, str) and isinstance(v, kind) for k, v in given.items()):
        raise InputError(Problem(field, f"must be written like {_EXAMPLES[field]}"))
    if len(given) > limits.MAX_LABELS:
        raise InputError(Problem(field, f"has more entries than the limit of {limits.MAX_LABELS}"))
    return dict(given)


def _refuse(problems: Iterator[Problem]) -> None:
    if found := list(islice(problems, limits.MAX_PROBLEMS)):
        raise InputError(*found)


def _study_problems(amendment: Amendment, removed: Removed, as_copy: bool) -> Iterator[Problem]:
    before, after = amendment.before, amendment.after
    if after.feedback != before.feedback:
        yield Problem("feedback", "cannot change while the results are kept: start a study without them instead")
    kinds = {each.name: each.kind for each in removed.outcomes}
    kinds |= {amendment.new_name(each.name): each.kind for each in before.outcomes}
    for index, each in enumerate(after.outcomes):
        if kinds.get(each.name, each.kind) != each.kind:
            message = "cannot change: remove the outcome, and add one with another name"
            yield Problem(f"{field_of(after.outcomes, index)}.kind", message)
    if after.compared and (before.panel is None) != (after.panel is None) and not as_copy:
        yield Problem("panel", "cannot start or end in a running study, whose budget it recounts: duplicate it")


def _name_problems(amendment: Amendment, removed: Removed) -> Iterator[Problem]:
    before, after, renamed = amendment.before, amendment.after, amendment.renamed
    known = [each.name for each in (*before.variables, *before.outcomes)]
    for name in renamed:
        if name not in known:
            yield Problem("renamed", f"{quoted(name)} is not a variable or an outcome.{nearest(name, known)}")
    for noun, old, new, gone in (
        ("variable", before.variables, after.variables, removed.variables),
        ("outcome", before.outcomes, after.outcomes, removed.outcomes),
    ):
        names = [each.name for each in new]
        taken = [*(amendment.new_name(each.name) for each in old), *(each.name for each in gone)]
        for name in (renamed[each.name] for each in old if each.name in renamed):
            if name not in names:
                yield Problem("renamed", f"the new definition has no {noun} {quoted(name)}.{nearest(name, names)}")
            elif taken.count(name) > 1:
                message = f"{quoted(name)} is the name of another {noun}, whose results stay in the history"
                yield Problem(f"{noun}s[{names.index(name)}].name", f"{message}: choose another")


def _variable_problems(amendment: Amendment, removed: Removed) -> Iterator[Problem]:
    kept = {amendment.new_name(variable.name): variable for variable in amendment.before.variables}
    once = {variable.name: variable for variable in removed.variables} | kept
    now = {variable.name: variable for variable in amendment.after.variables}
    for index, (name, variable) in enumerate(now.items()):
        if name not in kept and name not in amendment.earlier:
            message = f'{quoted(name)} is new: say in "earlier" what it was so far, or in "renamed" what it was called'
            yield Problem(f"variables[{index}].name", message)
        if (was := once.get(name)) is None:
            continue
        if isinstance(was, Categorical) != isinstance(variable, Categorical):
            message = "cannot change between labels and numbers: remove the variable, and add one with another name"
            yield Problem(f"variables[{index}].type", message)
        elif period_of(variable) not in (None, period_of(was)) and period_of(was):
            message = "cannot get another period, which would move earlier values: narrow it with a constraint instead"
            yield Problem(f"variables[{index}].periodic", message)
    added = [name for name in now if name not in kept]
    for name in amendment.earlier:
        if name not in added:
            yield Problem("earlier", f"{quoted(name)} is not a variable that is being added.{nearest(name, added)}")
    for name, pairs in amendment.relabelled.items():
        if name not in kept or not isinstance(labelled := now.get(name), Categorical):
            yield Problem("relabelled", f"{quoted(name)} is not a variable with labels that the study keeps")
            continue
        for label in pairs.values():
            if label not in labelled.values:
                advice = nearest(label, labelled.values)
                yield Problem("relabelled", f"{quoted(name)} now has no label {quoted(label)}.{advice}")


def _checked_earlier(after: Definition, earlier: Mapping[str, Any]) -> dict[str, Value]:
    try:
        return {
            each.name: None if earlier[each.name] is None else check_value(each, earlier[each.name])
            for each in after.variables
            if each.name in earlier
        }
    except InputError as error:
        raise InputError(*(replace(each, field=f"earlier.{each.field}") for each in error.problems)) from None

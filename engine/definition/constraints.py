"""The texts of a definition, parsed: its constraints, its variables' conditions and its outcomes' formulas."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

from facetwise.engine import limits
from facetwise.engine.definition.formula import Curve, Formula, Indicator, LabelIn, Linear, Row, nodes, variables_in
from facetwise.engine.definition.grammar import ConstraintError, Node, parse_tree
from facetwise.engine.definition.reader import Reader
from facetwise.engine.definition.variables import Variable
from facetwise.engine.errors import InputError, Problem, quoted


@lru_cache(maxsize=64)
def parse_constraints(variables: tuple[Variable, ...], texts: tuple[str, ...]) -> tuple[Formula, ...]:
    """One formula for each text, or an InputError that points at each fault."""
    fields = [f"constraints[{index}]" for index in range(len(texts))]
    return tuple(_parsed(Reader(variables).condition, "constraints", fields, texts))


@lru_cache(maxsize=64)
def parse_conditions(variables: tuple[Variable, ...]) -> dict[int, Indicator]:
    """Each conditional variable's `when`, by its index, and each after those that it depends on."""
    texts = {index: variable.when for index, variable in enumerate(variables) if variable.when is not None}
    reader, fields = Reader(variables), {index: f"variables[{index}].when" for index in texts}
    formulas = _parsed(reader.condition, "variables", list(fields.values()), list(texts.values()))
    conditions = dict(zip(texts, formulas, strict=True))
    for index, formula in conditions.items():
        if any(isinstance(node, Curve) for node in nodes([formula])):
            raise InputError(Problem(fields[index], "must be linear: write a/b > 2 as a > 2*b, for example"))
    try:
        order = list(
            TopologicalSorter({index: sorted(variables_in(conditions[index])) for index in texts}).static_order()
        )
    except CycleError as error:
        circle = " depends on ".join(quoted(variables[index].name) for index in reversed(error.args[1]))
        raise InputError(Problem(fields[error.args[1][0]], f"goes in a circle: {circle}")) from None
    return {index: Indicator(conditions[index], reader.negate(conditions[index])) for index in order if index in texts}


@lru_cache(maxsize=64)
def parse_formula(variables: tuple[Variable, ...], text: str, field: str = "formula") -> Linear:
    """A number that is worked out from the variables."""
    try:
        return Reader(variables).number(parse_tree(text))
    except ConstraintError as error:
        raise InputError(Problem(field, str(error), error.position)) from None


def _parsed(read: Callable[[Node], Formula], whole: str, fields: Sequence[str], texts: Sequence[str]) -> list[Formula]:
    if sum(map(len, texts)) > limits.MAX_TOTAL_CONSTRAINT_LENGTH:
        message = f"together are longer than the limit of {limits.MAX_TOTAL_CONSTRAINT_LENGTH:,} characters"
        raise InputError(Problem(whole, message))
    formulas, problems, conditions = [], [], 0
    for field, text in zip(fields, texts, strict=True):
        try:
            formulas.append(read(parse_tree(text)))
        except ConstraintError as error:
            problems.append(Problem(field, str(error), error.position))
            if len(problems) == limits.MAX_PROBLEMS:
                break
            continue
        conditions += sum(isinstance(node, Row | LabelIn) for node in nodes(formulas[-1:]))
        if conditions > limits.MAX_CONDITIONS:
            raise InputError(Problem(whole, f"hold more than the limit of {limits.MAX_CONDITIONS:,} conditions"))
    if problems:
        raise InputError(*problems)
    return formulas

"""Which changes a running study can take."""

from facetwise.engine.definition.study import Definition
from facetwise.engine.definition.variables import Categorical
from facetwise.engine.errors import InputError, Problem, quoted


def check_change(old: Definition, new: Definition) -> None:
    """Refuse a change to a running study that would alter what its history means."""
    problems = []
    if new.feedback != old.feedback:
        problems.append(Problem("feedback", "cannot change in a running study: duplicate it instead"))
    before = {variable.name: variable for variable in old.variables}
    for index, variable in enumerate(new.variables):
        earlier = before.pop(variable.name, None)
        if earlier is None:
            message = f"{quoted(variable.name)} cannot be added or renamed: earlier candidates have no value for it"
            problems.append(Problem(f"variables[{index}].name", message))
        elif isinstance(earlier, Categorical) != isinstance(variable, Categorical):
            problems.append(Problem(f"variables[{index}].type", "cannot change between labels and numbers"))
    problems += [
        Problem("variables", f"{quoted(name)} cannot be removed: narrow it to one value instead") for name in before
    ]
    if problems:
        raise InputError(*problems)

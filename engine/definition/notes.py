"""What is allowed in a definition, but probably not meant."""

from facetwise.engine.definition.study import Definition, Options
from facetwise.engine.errors import Problem


def warnings(definition: Definition) -> list[Problem]:
    if definition.method == "auto" and definition.options != Options():
        return [Problem("options", 'are ignored: they are settings of the method "pwas", and this study uses "auto"')]
    return []

"""The constraint "these add up to …", which is ticked together and never written."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from facetwise.engine.definition.grammar import KEYWORDS, write_name

RELATIONS = {"==": "exactly", "<=": "at most", ">=": "at least"}

_WORD = r"[^\W\d]\w*+"
_NAME = rf"{_WORD}|`(?:[^`]|``)*+`"
_NUMBER = r"-?(?:[0-9]{1,20}\.?[0-9]{0,20}|\.[0-9]{1,20})(?:[eE][-+]?[0-9]{1,2})?"
_SUM = re.compile(
    rf"\s*(?P<parts>(?:{_NAME})(?:\s*\+\s*(?:{_NAME}))++)\s*(?P<relation>==?|<=|>=)\s*(?P<total>{_NUMBER})\s*"
)


@dataclass(frozen=True)
class Sum:
    """`parts` are rows of the form, so that a variable which is renamed stays in the sum."""

    parts: frozenset[int] = frozenset()
    relation: str = "=="
    total: str = "100"
    # The constraint that it was read from. While the two agree, that text is kept to the letter.
    written: str = ""


def read_sum(text: str, rows: Mapping[str, int]) -> Sum | None:
    """The sum that a constraint states, if it is just that. `rows` has each numeric variable's row, by name."""
    if not (match := _SUM.fullmatch(text)):
        return None
    words = re.findall(_NAME, match["parts"])
    names = [word[1:-1].replace("``", "`") if word.startswith("`") else word for word in words]
    if len(set(names)) < len(names) or not rows.keys() >= set(names) or KEYWORDS.intersection(words):
        return None
    relation = "==" if match["relation"] == "=" else match["relation"]
    return Sum(frozenset(rows[name] for name in names), relation, match["total"], text)


def write_sum(names: Iterable[str], relation: str, total: str) -> str:
    return f"{' + '.join(map(write_name, names))} {relation} {total}"

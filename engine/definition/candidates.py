"""A definition's list of candidates. Only these are ever suggested."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Annotated, Any, overload

from pydantic import PlainSerializer, PlainValidator

from facetwise.engine import limits
from facetwise.engine.definition.fields import FieldError, as_number
from facetwise.engine.definition.variables import Categorical, Variable
from facetwise.engine.errors import nearest, quoted
from facetwise.engine.history import Value, Values


class CandidateList(Sequence[Values]):
    """The rows, kept as `columns` by name, so that 100,000 of them are small, and quick to check and to hash."""

    def __init__(self, rows: Sequence[Mapping[str, Any]]) -> None:
        if not isinstance(rows, list | tuple | CandidateList) or not rows:
            raise ValueError("must list at least one candidate, each with a value for every variable")
        if len(rows) > limits.MAX_CANDIDATES:
            raise ValueError(f"has more entries than the limit of {limits.MAX_CANDIDATES:,}")
        if not all(issubclass(kind, Mapping) for kind in set(map(type, rows))):
            raise ValueError("must each give a value for every variable, by name")
        names = dict.fromkeys(name for layout in dict.fromkeys(map(tuple, rows)) for name in layout)
        if len(rows) * len(names) > limits.MAX_CANDIDATE_VALUES:
            raise ValueError(f"hold more values in all than the limit of {limits.MAX_CANDIDATE_VALUES:,}")
        self.columns = {name: _column(name, [row.get(name) for row in rows]) for name in names}
        self._length = len(rows)
        self._hash = hash(frozenset(self.columns.items()))

    @overload
    def __getitem__(self, index: int) -> Values: ...
    @overload
    def __getitem__(self, index: slice) -> list[Values]: ...
    def __getitem__(self, index: int | slice) -> Values | list[Values]:
        if isinstance(index, slice):
            return [self[each] for each in range(self._length)[index]]
        row = range(self._length)[index]
        return {name: column[row] for name, column in self.columns.items()}

    def __iter__(self) -> Iterator[Values]:
        return (dict(zip(self.columns, row, strict=False)) for row in zip(*self.columns.values(), strict=True))

    def __len__(self) -> int:
        return self._length

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CandidateList) and self._hash == other._hash and self.columns == other.columns

    def column(self, variable: Variable) -> Sequence[Value]:
        """A variable's values, with None where a row has none. As in `values`, a whole number can name a label."""
        column = self.columns.get(variable.name, (None,) * self._length)
        if isinstance(variable, Categorical) and int in set(map(type, column)):
            return [str(value) if type(value) is int else value for value in column]
        return column


def _column(name: object, cells: list[Any]) -> tuple[Value, ...]:
    """Plain values, of which equal texts share one object."""
    kinds = set(map(type, cells))
    if kinds <= {str, type(None)}:
        shared: dict[Value, Value] = {}
        return tuple(map(shared.setdefault, cells, cells))
    if kinds <= {int, float} and max(map(abs, cells)) <= limits.MAX_MAGNITUDE and all(map(math.isfinite, cells)):
        return tuple(cells)
    return tuple(_cell(name, row, cell) for row, cell in enumerate(cells))


def _cell(name: object, row: int, cell: Any) -> Value:
    if cell is None or isinstance(cell, str):
        return None if cell is None else str(cell)
    try:
        number = as_number(cell)
    except ValueError as error:
        raise FieldError(_field(row, name), str(error)) from None
    if abs(number) > limits.MAX_MAGNITUDE:
        raise FieldError(_field(row, name), f"must be at most {limits.MAX_MAGNITUDE:g} in size")
    return number


def _field(row: int, name: object) -> str:
    return f"[{row}].{quoted(name)[1:-1]}"


@lru_cache(maxsize=4)
def check_candidates(variables: tuple[Variable, ...], candidates: CandidateList) -> None:
    """Every row has values of the right kinds. One that misses a range or a constraint is only never suggested."""
    names = [variable.name for variable in variables]
    for name in candidates.columns:
        if name not in names:
            raise FieldError("candidates", f"{quoted(name)} is not a variable.{nearest(str(name), names)}")
    for variable in variables:
        column = candidates.column(variable)
        for value in dict.fromkeys(column):
            if fault := _fault(variable, value):
                raise FieldError(f"candidates{_field(column.index(value), variable.name)}", fault)


def _fault(variable: Variable, value: Value) -> str | None:
    if value is None:
        return "needs a value" if variable.when is None and variable.context is None else None
    if variable.context is not None:
        return "is context, which is recorded and not chosen: leave it out of the list"
    if not isinstance(variable, Categorical):
        return f"must be a number, not {quoted(value)}" if isinstance(value, str) else None
    return None if value in variable.values else f"has no label {quoted(value)}.{nearest(str(value), variable.values)}"


StatedCandidates = Annotated[
    CandidateList,
    PlainValidator(
        lambda rows: rows if isinstance(rows, CandidateList) else CandidateList(rows),
        json_schema_input_type=list[dict[str, Value]],
    ),
    PlainSerializer(lambda rows: list(rows), return_type=list[Any]),
]

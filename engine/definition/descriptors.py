"""Numbers that say which labels are alike, such as each solvent's polarity."""

from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from facetwise.engine import limits
from facetwise.engine.definition.fields import FieldError, bounded, check_name
from facetwise.engine.errors import nearest, quoted


class DescriptorTable(Mapping[str, Mapping[str, float]]):
    """Each label's number for each of `names`. It cannot change, so a variable that holds it can be a cache's key."""

    def __init__(self, rows: Mapping[Any, Any]) -> None:
        if not isinstance(rows, Mapping) or not all(isinstance(row, Mapping) and row for row in rows.values()):
            raise ValueError('must give numbers for each label, such as {"DMF": {"polarity": 6.4}}')
        if sum(map(len, rows.values())) > limits.MAX_TOTAL_DESCRIPTORS:
            raise ValueError(f"hold more numbers than the limit of {limits.MAX_TOTAL_DESCRIPTORS:,}")
        self.names = tuple(map(check_name, dict.fromkeys(name for row in rows.values() for name in row)))
        if len(self.names) > limits.MAX_DESCRIPTORS:
            raise ValueError(f"are more than the limit of {limits.MAX_DESCRIPTORS:,} for each label")
        self._rows = {str(label): self._numbers(label, row) for label, row in rows.items()}
        self._hash = hash(frozenset((label, frozenset(row.items())) for label, row in self._rows.items()))

    def __getitem__(self, label: str) -> Mapping[str, float]:
        return MappingProxyType(self._rows[label])

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self._rows == (other._rows if isinstance(other, DescriptorTable) else other)

    def to_dict(self) -> dict[str, dict[str, float]]:
        return {label: dict(row) for label, row in self._rows.items()}

    def check_labels(self, labels: Sequence[str]) -> None:
        for label in self._rows:
            if label not in labels:
                message = f"describe {quoted(label)}, which is not one of the labels.{nearest(label, labels)}"
                raise FieldError("descriptors", message)
        for label in labels:
            if label not in self._rows:
                raise FieldError("descriptors", f"are missing for the label {quoted(label)}")

    def _numbers(self, label: object, row: Mapping[str, Any]) -> dict[str, float]:
        numbers = {}
        for name in self.names:
            try:
                numbers[name] = bounded(row.get(name))
            except ValueError as error:
                raise ValueError(f"{quoted(name)} of {quoted(label)} {error}") from None
        return numbers


Descriptors = Annotated[
    DescriptorTable,
    PlainValidator(DescriptorTable, json_schema_input_type=dict[str, dict[str, float]]),
    PlainSerializer(DescriptorTable.to_dict, return_type=dict[str, Any]),
]

"""Which column holds which variable."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.layout import Field, Layout
from facetwise.app.files.parsing.grid import column_letter
from facetwise.app.files.parsing.text import fold, tidy
from facetwise.app.files.parsing.units import is_unit, same_unit, split_unit

# From a field's name to a column's name or its number, counted from 1. None: the file does not have it.
ColumnChoices = Mapping[str, str | int | None]

_JOINERS = re.compile(r"[\s_:]+|(?<=\w)[-.](?=[^\W\d])")


@dataclass
class Columns:
    """The column of each field that has one, by the field's name; and why a field that needs one has none."""

    found: dict[str, int] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)

    def mentions(self, wanted: Field) -> bool:
        """Whether the field has a column, or several to choose from."""
        return wanted.name in self.found or wanted.name in self.doubts


@lru_cache(maxsize=4096)
def _loose(name: str) -> str:
    return _JOINERS.sub("", fold(name)) or name


@lru_cache(maxsize=4096)
def _bare(name: str, unit: str | None) -> str:
    return split_unit(name, unit)[0]


def _bare_name(wanted: Field) -> str:
    name, unit = split_unit(wanted.name, wanted.unit)
    return name if unit and is_unit(unit) else wanted.name


def name_filter(layout: Layout) -> Callable[[str], bool]:
    """A quick test that passes every text which could name a required column, and few others."""
    starts = tuple({_loose(name) for f in layout.required for name in (_bare_name(f), f.name, *f.other_names)})
    return lambda text: _loose(text).startswith(starts)


def match_columns(layout: Layout, header: list[str], choices: ColumnChoices | None = None) -> Columns:
    """Closer matches are settled first, so variables called T and t each get their own column."""
    columns = Columns()
    fields = {wanted.name: wanted for wanted in (*layout.required, *layout.optional)}
    for name, choice in (choices or {}).items():
        if name not in fields:
            raise FileError(f"mapping: this study has no {quoted(name)}. It has {listed(list(map(quoted, fields)))}.")
        if choice is not None:
            _choose(columns, name, _column_of(choice, header))
    for group in (layout.required, layout.optional):
        _match_group([wanted for wanted in group if wanted.name not in (choices or {})], header, columns)
    for wanted in layout.optional:
        columns.doubts.pop(wanted.name, None)
    return columns


def _choose(columns: Columns, name: str, column: int) -> None:
    if other := next((other for other, taken in columns.found.items() if taken == column), None):
        columns.doubts[name] = f"Column {column_letter(column)} is chosen for both {quoted(other)} and {quoted(name)}."
    else:
        columns.found[name] = column


def _column_of(choice: str | int, header: list[str]) -> int:
    if isinstance(choice, int):
        if not 1 <= choice <= len(header):
            raise FileError(f"mapping: there is no column {choice}. The file has {len(header)}.")
        return choice - 1
    for key in (str, fold):
        matches = [column for column, name in enumerate(header) if key(name) == key(choice)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise FileError(f"mapping: several columns are called {quoted(choice)}. Give the column's number.")
    raise FileError(f"mapping: there is no column {quoted(choice)}. {describe_header(header)}")


def _match_group(fields: list[Field], header: list[str], columns: Columns) -> None:
    keys: tuple[Callable[[str], str], ...] = (str, tidy, fold, _loose)
    for key in keys:
        _match_by(fields, header, columns, lambda wanted: [wanted.name], key)
    _match_by(fields, header, columns, lambda wanted: wanted.other_names, _loose)
    for key in (tidy, _loose):
        for unit in dict.fromkeys(wanted.unit for wanted in fields):
            with_unit = [wanted for wanted in fields if wanted.unit == unit]
            bare = [_bare(name, unit) for name in header]
            # "Yield (%)" is a closer match than "Yield (predicted)".
            fitting = [
                base if unit and same_unit(split_unit(name, unit)[1] or "", unit) else ""
                for name, base in zip(header, bare, strict=True)
            ]
            for names in (fitting, bare):
                _match_by(with_unit, names, columns, lambda wanted: [_bare_name(wanted), *wanted.other_names], key)


def _match_by(
    fields: list[Field],
    header: list[str],
    columns: Columns,
    names_of: Callable[[Field], Iterable[str]],
    key: Callable[[str], str],
) -> None:
    fields = [wanted for wanted in fields if not columns.mentions(wanted)]
    if not fields:
        return
    taken = set(columns.found.values())
    free: dict[str, list[int]] = defaultdict(list)
    for column, name in enumerate(header):
        if name and column not in taken:
            free[key(name)].append(column)
    claims: dict[int, list[str]] = defaultdict(list)
    for wanted in fields:
        matches = sorted({column for name in names_of(wanted) for column in free.get(key(name), ())})
        if len(matches) == 1:
            claims[matches[0]].append(wanted.name)
        elif matches:
            letters = listed([column_letter(column) for column in matches])
            columns.doubts[wanted.name] = f"Several columns could be {quoted(wanted.name)}: {letters}. Choose one."
    for column, names in claims.items():
        if len(names) == 1:
            columns.found[names[0]] = column
        else:
            either = " or ".join(map(quoted, names))
            doubt = f"Column {column_letter(column)}, {quoted(header[column])}, could be {either}. Choose which."
            columns.doubts.update(dict.fromkeys(names, doubt))


def describe_header(header: list[str]) -> str:
    return f"The file's columns are {listed([quoted(name, 30) for name in header if name.strip()], 15)}."

"""Which column holds which variable."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from pydantic import StrictInt, StrictStr, TypeAdapter, ValidationError

from facetwise.app.errors import invalid
from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.layout import Field, Layout
from facetwise.app.files.parsing.cells.grid import column_letter
from facetwise.app.files.parsing.tables.other_tools import is_bookkeeping, plain_name
from facetwise.app.files.parsing.text import fold, tidy
from facetwise.app.files.parsing.units import is_unit, spelt_alike, split_unit

# From a field's name to a column's name or its number, counted from 1, or to several that are replicates.
# None: the file does not have it.
ColumnChoices = Mapping[str, str | int | Sequence[str | int] | None]

_MAPPING = TypeAdapter(dict[str, StrictStr | StrictInt | list[StrictStr | StrictInt] | None])
_JOINERS = re.compile(r"[\s_:]+|(?<=\w)[-.](?=[^\W\d])")


@dataclass
class Columns:
    """The column of each field that has one, by the field's name; and why a field that needs one has none."""

    found: dict[str, int] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    # All the columns of a field that was measured several times. `found` has the first.
    replicates: dict[str, list[int]] = field(default_factory=dict)
    # The taster whose scores a column holds.
    tasters: dict[int, str] = field(default_factory=dict)
    # Fields that this file needs no column for, and why.
    needless: dict[str, str] = field(default_factory=dict)
    # Fields whose column was found under another name.
    guessed: list[str] = field(default_factory=list)

    def mentions(self, wanted: Field) -> bool:
        """Whether the field has a column, has several to choose from, or needs none."""
        return wanted.name in self.found or wanted.name in self.doubts or wanted.name in self.needless

    def all_of(self, wanted: Field) -> list[int]:
        return self.replicates.get(wanted.name, [self.found[wanted.name]]) if wanted.name in self.found else []

    def used(self) -> set[int]:
        return {*self.found.values(), *(column for group in self.replicates.values() for column in group)}

    def unused(self, header: list[str]) -> list[str]:
        """The header, with the names of the columns in use left blank."""
        used = self.used()
        return ["" if column in used else name for column, name in enumerate(header)]


@lru_cache(maxsize=4096)
def loose(name: str) -> str:
    return _JOINERS.sub("", fold(name)) or name


@lru_cache(maxsize=4096)
def _bare(name: str, unit: str | None) -> str:
    return split_unit(name, unit)[0]


def _bare_name(wanted: Field) -> str:
    name, unit = split_unit(wanted.name, wanted.unit)
    return name if unit and is_unit(unit) else wanted.name


def name_filter(layout: Layout) -> Callable[[str], bool]:
    """A quick test that passes every text which could name a required column, and few others."""
    names = (name for f in layout.required for name in (f.variable.name if f.variable else f.name, *f.other_names))
    pattern = re.compile("|".join(re.escape(loose(split_unit(name)[0])) for name in set(names)))
    return lambda text: pattern.search(loose(text)) is not None


def parse_mapping(text: str | None) -> ColumnChoices | None:
    try:
        return _MAPPING.validate_json(text) if text else None
    except ValidationError:
        raise invalid("mapping", 'must be a JSON object such as {"yield": "yld", "time": 3}') from None


def match_columns(layout: Layout, header: list[str], choices: ColumnChoices | None = None) -> Columns:
    """Closer matches are settled first, so variables called T and t each get their own column."""
    columns = Columns()
    fields = {wanted.name: wanted for wanted in (*layout.required, *layout.optional)}
    for name, choice in (choices or {}).items():
        if name not in fields:
            raise FileError(f"mapping: this study has no {quoted(name)}. It has {listed(list(map(quoted, fields)))}.")
        chosen = [] if choice is None else [choice] if isinstance(choice, str | int) else choice
        if len(chosen) > 1 and not (fields[name].outcome or fields[name] in (layout.note, layout.sample)):
            raise FileError(f"mapping: {quoted(name)} takes one column. Only a result can have replicates or tasters.")
        _choose(columns, name, list(dict.fromkeys(_column_of(each, header) for each in chosen)))
    for group in (layout.required, layout.optional):
        for names in _readings_of(header):
            _match_group([wanted for wanted in group if wanted.name not in (choices or {})], names, columns)
    for wanted in layout.optional:
        columns.doubts.pop(wanted.name, None)
    return columns


def _readings_of(header: list[str]) -> list[list[str]]:
    """The names as they stand, and then without what another tool added to them."""
    plain = list(map(plain_name, header))
    if plain == header:
        return [header]
    # Optuna has a "duration" of its own beside "params_duration".
    decorated = {fold(name) for name, written in zip(plain, header, strict=True) if name != written}
    own = ["" if fold(name) in decorated and is_bookkeeping(name) else name for name in header]
    return [own, [name if name != written else "" for name, written in zip(plain, header, strict=True)]]


def _choose(columns: Columns, name: str, chosen: list[int]) -> None:
    for other, first in columns.found.items():
        if both := set(chosen).intersection(columns.replicates.get(other, [first])):
            letter = column_letter(min(both))
            columns.doubts[name] = f"Column {letter} is chosen for both {quoted(other)} and {quoted(name)}."
            return
    if chosen:
        columns.found[name] = chosen[0]
    if chosen[1:]:
        columns.replicates[name] = chosen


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
    keys: tuple[Callable[[str], str], ...] = (str, tidy, fold, loose)
    for key in keys:
        _match_by(fields, header, columns, lambda wanted: [wanted.name], key)
    _match_by(fields, header, columns, lambda wanted: wanted.other_names, loose)
    for key in (tidy, loose):
        for unit in dict.fromkeys(wanted.unit for wanted in fields):
            with_unit = [wanted for wanted in fields if wanted.unit == unit]
            bare = [_bare(name, unit) for name in header]
            # "Yield (%)" is a closer match than "Yield (predicted)".
            fitting = [
                base if unit and spelt_alike(split_unit(name, unit)[1] or "", unit) else ""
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
    taken = columns.used()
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

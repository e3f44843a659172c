"""A table's rows as the only candidates that the study may suggest."""

from facetwise.app.files.errors import counted, name_rows
from facetwise.app.files.parsing.tables.summaries import starts_with_caption
from facetwise.app.files.parsing.units import conversion
from facetwise.app.files.proposing import vocabulary
from facetwise.app.files.proposing.column_profiles import Profile
from facetwise.app.files.proposing.replicates import Outcome
from facetwise.app.files.proposing.roles import ProposedColumn
from facetwise.engine.history import Value

# Fewer rows than a study's usual budget are a plan of what to run first.
_ROWS_FOR_A_LIST = 31
_USES_OF_A_LEVEL = 5
# In a grid of recipes, at least this share of the rows differ from another only in the last column.
_SHARE_OF_SIBLINGS = 0.25
# Replicates often get the same rating, where a list hardly repeats itself.
_SHARE_OF_DIFFERENT = 0.98
_UNITS_OF_SETTINGS = ("°C", "min", "rpm")


def is_named(outcome: Outcome) -> bool:
    """Whether more than its place in the table speaks for it."""
    return len(outcome.readings) != 1 or not outcome.rows or vocabulary.result_rank(outcome.name) is not None


def looks_like_a_list(profiles: list[Profile], outcomes: list[Outcome]) -> bool:
    """Many rows and no results. A last column of a few levels is a setting where it is what tells the rows apart."""
    if not profiles or (rows := len(profiles[0].labels)) < _ROWS_FOR_A_LIST:
        return False
    if not (measured := [outcome for outcome in outcomes if outcome.rows]):
        return True
    last = measured[0].readings[0]
    if any(map(is_named, measured)) or _USES_OF_A_LEVEL * len(last.levels) > rows:
        return False
    if _different_rows(profiles) < _SHARE_OF_DIFFERENT * rows:
        return False
    if last.unit and any(conversion(last.unit, unit) for unit in _UNITS_OF_SETTINGS):
        return True
    return _different_rows([profile for profile in profiles if profile is not last]) <= (1 - _SHARE_OF_SIBLINGS) * rows


def _different_rows(profiles: list[Profile]) -> int:
    return len(set(zip(*(profile.labels for profile in profiles), strict=True)))


def list_candidates(columns: list[ProposedColumn]) -> tuple[list[dict[str, Value]], list[str]]:
    """The different rows that have every setting, and what to say of the others."""
    chosen = [column for column in columns if column.variable and column.role != "context"]
    if not chosen:
        return [], []
    rows, names = chosen[0].profile.rows, [column.profile.name for column in chosen]
    needed = [at for at, column in enumerate(chosen) if not column.when]
    has_labels = any(column.role == "labels" for column in chosen)
    whole, left_out = [], []
    for row, values in zip(rows, zip(*map(_values, chosen), strict=True), strict=True):
        if any(values[at] is None for at in needed) or (not has_labels and starts_with_caption(row)):
            left_out.append(row.number)
        else:
            whole.append(values)
    distinct = dict.fromkeys(whole)
    remarks = [f"Not on the list, for want of a setting: {name_rows(left_out)}."] if left_out else []
    if repeats := len(whole) - len(distinct):
        remarks.append(f"Listed once: {counted(repeats, 'row')} with the same settings as an earlier one.")
    return [dict(zip(names, values, strict=True)) for values in distinct], remarks


def _values(column: ProposedColumn) -> list[Value]:
    profile = column.profile
    if column.role == "labels":
        return [label or None for label in profile.labels]
    numbers = map(profile.numbers.get, range(len(profile.rows)))
    return [int(number) if number is not None and number.is_integer() else number for number in numbers]

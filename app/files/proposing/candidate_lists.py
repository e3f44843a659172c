"""A table's rows as the only candidates that the study may suggest."""

from facetwise.app.files.errors import counted, name_rows
from facetwise.app.files.parsing.tables.summaries import starts_with_caption
from facetwise.app.files.proposing.roles import ProposedColumn
from facetwise.engine.history import Value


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

"""Which columns are settings, and why each of the others is left out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from facetwise.app.files.errors import counted, quoted
from facetwise.app.files.parsing.text import fold
from facetwise.app.files.proposing import vocabulary
from facetwise.app.files.proposing.column_profiles import Profile
from facetwise.app.files.proposing.conditions import find_condition
from facetwise.app.files.proposing.origins import Origin
from facetwise.app.files.proposing.replicates import Outcome
from facetwise.engine.limits import MAX_LABELS

# A "replicate" is a further reading of the result. "context" is recorded and not chosen.
Role = Literal["number", "labels", "result", "replicate", "context", "unused"]

_ANOTHER_RESULT = "it looks like another result"

_PHASES = {"training", "optimization", "optimisation", "initial", "test", "validation"}
_SERIAL_NUMBER = re.compile(r"[^\W\d].*?[-_ ]?0\d+")
# From so many rows on, it is no chance that a column counts them, or that each has a text of its own.
_ROWS_FOR_A_COUNTER = 6
_ROWS_FOR_A_SHUFFLED_COUNTER = 12
_ROWS_FOR_FREE_TEXT = 15
_ROWS_FOR_A_DESCRIPTOR = 20
_MOST_GROUPINGS = 20
_MOST_NUMBERED_THINGS = 20
_SHARE_OF_GAPS = 0.2


@dataclass
class ProposedColumn:
    profile: Profile
    role: Role
    reason: str = ""
    variable: dict[str, Any] | None = None
    # The condition under which it has a value, where a label explains its gaps.
    when: str | None = None

    @property
    def is_setting(self) -> bool:
        return self.role in ("number", "labels", "context")

    @property
    def holds_numbers(self) -> bool:
        return self.role == "number" or (self.role == "context" and _kind(self.profile) == "number")


def find_bookkeeping(profiles: list[Profile], origin: Origin) -> dict[Profile, str]:
    """The columns that are about the log and not about the experiment, each with the reason."""
    found: dict[Profile, str] = {}
    for at, profile in enumerate(profiles):
        if origin.marks_as_setting(profile) or _is_grade(profile, profiles):
            continue
        # Only a column that leads the table, and leaves a setting and a result after it, is known by its cells alone.
        leads = len(found) == at and len(profiles) - at > 2 and not origin.name
        if origin.keeps_books_in(profile) or profile.holds_states or _holds_phases(profile):
            found[profile] = "it looks like bookkeeping"
        elif leads and _counts_rows(profile):
            found[profile] = "it counts the rows"
    return found


def _is_grade(profile: Profile, profiles: list[Profile]) -> bool:
    """In German and French, a "Note" is a score. So it is here, if it holds numbers and nothing else is the result."""
    is_filled = 2 * len(profile.numbers) > len(profile.rows)
    if not (is_filled and vocabulary.words_of(profile.name) in (("note",), ("notes",))):
        return False
    return not any(each.numbers and each.column > profile.column for each in profiles) and all(
        vocabulary.result_rank(each.name) is None for each in profiles
    )


def _holds_phases(profile: Profile) -> bool:
    return bool(profile.distinct) and not profile.numeric and set(map(fold, profile.distinct[:10])) <= _PHASES


def _counts_rows(profile: Profile) -> bool:
    """As 1, 2, 3… do, or 0, 1, 2…, or a run order, or "AB-001", "AB-002"…"""
    rows, numbers = len(profile.labels), list(profile.numbers.values())
    if len(profile.distinct) < rows or profile.unit:
        return False
    if not profile.numeric:
        return rows > 2 and all(map(_SERIAL_NUMBER.fullmatch, profile.labels[:9]))
    if rows >= _ROWS_FOR_A_SHUFFLED_COUNTER:
        numbers.sort()
    return rows >= _ROWS_FOR_A_COUNTER and numbers in (list(range(rows)), list(range(1, rows + 1)))


def guess_roles(
    profiles: list[Profile],
    origin: Origin,
    bookkeeping: dict[Profile, str],
    outcomes: list[Outcome],
    passed_over: Sequence[Outcome] = (),
) -> list[ProposedColumn]:
    """The first of `outcomes` is the objective. Those `passed_over` were measured too, but are not wanted."""
    objective = outcomes[0] if outcomes else None
    readings = objective.readings if objective else []
    measured: dict[Profile, Role] = {
        column: "replicate" if at else "result" for outcome in outcomes for at, column in enumerate(outcome.readings)
    }
    reasons = {c: _ANOTHER_RESULT for other in passed_over for c in (*other.readings, other.mean) if c}
    reasons |= bookkeeping | {outcome.mean: "it is the mean of the replicates" for outcome in outcomes if outcome.mean}
    groupings = [p for p in profiles if not p.numeric and p not in bookkeeping and 1 < len(p.distinct) <= MAX_LABELS]
    measured_rows = rows_with_results(outcomes)
    columns = []
    for profile in profiles:
        if profile in measured:
            columns.append(ProposedColumn(profile, measured[profile]))
            continue
        if objective and profile.numeric and not origin.marks_as_setting(profile) and _is_named_as_result(profile):
            reasons.setdefault(profile, _ANOTHER_RESULT)
        when = None if profile in reasons else find_condition(profile, groupings[:_MOST_GROUPINGS], measured_rows)
        reason = reasons.get(profile) or _unusable(profile, [] if when else measured_rows)
        if not (reason or when or origin.marks_as_setting(profile)):
            reason = _not_a_setting(profile, groupings[:_MOST_GROUPINGS])
        columns.append(ProposedColumn(profile, "unused" if reason else _kind(profile), reason, when=when))
    if readings and not (origin.results_first or origin.settings):
        _leave_out_what_follows(readings[0], [column for column in columns if column.is_setting])
    return columns


def rows_with_results(outcomes: Sequence[Outcome]) -> list[int] | None:
    """Their indices. None where there are none, and so all rows count."""
    return sorted({row for outcome in outcomes for row in outcome.rows}) or None


def _leave_out_what_follows(result: Profile, settings: list[ProposedColumn]) -> None:
    """Logs run from settings to result, and what follows is mostly derived. Unless the result comes first."""
    after = [column for column in settings if column.profile.column > result.column]
    if len(settings) - len(after) > 1:
        for column in after:
            column.role, column.reason = "unused", "it comes after the result"


def _is_named_as_result(profile: Profile) -> bool:
    return vocabulary.is_surely_result(profile.name) or vocabulary.is_forecast_or_spread(profile.name)


def _kind(profile: Profile) -> Role:
    return "number" if profile.numeric and not _numbers_things(profile) else "labels"


def _numbers_things(profile: Profile) -> bool:
    """Whether the numbers are names, as under "Substrate number": a few whole ones, used again and again."""
    few = len(profile.distinct) <= min(_MOST_NUMBERED_THINGS, len(profile.labels) / 2)
    return few and all(map(str.isdigit, profile.distinct)) and vocabulary.numbers_things(profile.name)


def _unusable(profile: Profile, measured_rows: list[int] | None) -> str:
    rows = len(profile.labels)
    if not profile.distinct:
        return "it is empty"
    if profile.is_dates:
        return "it holds dates"
    if profile.is_constant and rows > 1:
        return "it never changes"
    gaps = len(profile.gaps(measured_rows, profile.numeric))
    if gaps > max(1, _SHARE_OF_GAPS * (rows if measured_rows is None else len(measured_rows))):
        return f"it has no value in {counted(gaps, 'row')}"
    return ""


def _not_a_setting(profile: Profile, groupings: list[Profile]) -> str:
    distinct = len(profile.distinct)
    if not profile.numeric:
        own_texts = distinct > MAX_LABELS or distinct == len(profile.labels) >= _ROWS_FOR_FREE_TEXT
        return "nearly every row has its own text" if own_texts else ""
    parent = next((other for other in groupings if _follows_from(profile, other)), None)
    return f"it follows from {quoted(parent.name)}" if parent else ""


def _follows_from(profile: Profile, parent: Profile) -> bool:
    """Whether each of the parent's labels always comes with the same value, in enough rows to rule out chance."""
    seen: dict[str, str] = {}
    steady = all(seen.setdefault(key, value) == value for key, value in zip(parent.labels, profile.labels, strict=True))
    return steady and len(profile.labels) >= max(_ROWS_FOR_A_DESCRIPTOR, 3 * len(seen))

"""A study proposed from a spreadsheet's columns. Every guess is shown, and the person can overrule it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any, Literal

from facetwise.app.files.errors import FileError, counted, listed, quoted
from facetwise.app.files.layout import EXPORT_SHEETS
from facetwise.app.files.parsing.cells import DecimalMark
from facetwise.app.files.parsing.tables import Source, Table
from facetwise.app.files.parsing.text import fold, tidy
from facetwise.app.files.proposing.profiles import Profile, one_candidate_a_row, profile_table
from facetwise.engine.limits import MAX_LABELS

Role = Literal["number", "labels", "result", "unused"]

_BUDGET = 30
# In order of precedence.
_RESULT_WORDS = (
    *("objective", "yield", "yld", "result", "score", "response", "rating", "target", "outcome", "output", "loss"),
    *("conversion", "selectivity", "purity", "accuracy", "efficiency", "error", "rmse", "ee", "ton", "tof", "cost"),
)
_LOWER_IS_BETTER = {"loss", "error", "rmse", "cost", "impurity", "defects", "latency", "waste"}
_FORECAST_WORDS = {"expected", "predicted", "estimated", "theoretical", "std", "sd", "variance"}
_BOOKKEEPING = re.compile(
    r"(?:facetwise )*(?:(?:run|exp|experiment|trial|entry|sample|row|batch|round|iteration|replicate|comparison)"
    r"(?: ?(?:id|no|nr|number|code|name))?|id|index|no|nr|name|unnamed 0|date|timestamp|answered (?:at utc|by)|operator"
    r"|notes?|comments?|remarks?|status|failed|priority|(?:data )?file ?(?:name)?|suggested)"
)
_NAMING_WORDS = {"number", "no", "nr", "id", "code", "type"}
_PHASES = {"training", "optimization", "optimisation", "initial", "test", "validation"}


@dataclass
class ProposedColumn:
    profile: Profile
    role: Role
    reason: str = ""
    variable: dict[str, Any] | None = None


@dataclass
class Proposal:
    source: Source
    table: Table
    columns: list[ProposedColumn]
    definition: dict[str, Any] = field(default_factory=dict)
    results: int = 0
    remarks: list[str] = field(default_factory=list)


def propose_study(
    data: bytes,
    filename: str = "",
    *,
    sheet: str | None = None,
    header_row: int | None = None,
    decimal: DecimalMark | None = None,
    roles: Mapping[int, Role] | None = None,
) -> Proposal:
    """`roles` overrules the guesses, by the column's number counted from 1."""
    source = Source(data)
    table = source.table(source.sheet_named(sheet) if sheet else source.first_sheet_with_data(), header_row)
    candidates = one_candidate_a_row(table)
    compares = candidates is not None
    profiles = profile_table(candidates or table, decimal, source.separator)
    chosen = {number - 1: role for number, role in (roles or {}).items()}
    result = None if compares else _choose_result(profiles, chosen)
    columns = _guess_roles(profiles, result)
    for column in columns:
        if (role := chosen.get(column.profile.column, column.role)) not in (column.role, "result"):
            column.role, column.reason = role, ""
    proposal = Proposal(source, table, columns, remarks=list(source.warnings))
    proposal.results = (
        len({row.number for row in profiles[0].rows}) if compares else len(result.numbers) if result else 0
    )
    _define(proposal, filename, result, compares)
    return proposal


def _words(profile: Profile) -> list[str]:
    return re.findall(r"[^\W_]+", fold(profile.name))


def _is_bookkeeping(profile: Profile) -> bool:
    if not profile.header.strip() or profile.name == "#" or _BOOKKEEPING.fullmatch(" ".join(_words(profile))):
        return True
    return bool(profile.distinct) and not profile.numeric and set(map(fold, profile.distinct[:10])) <= _PHASES


def _choose_result(profiles: list[Profile], chosen: Mapping[int, Role]) -> Profile | None:
    if picked := [profile for profile in profiles if chosen.get(profile.column) == "result"]:
        if len(picked) > 1:
            names = " and ".join(quoted(profile.name) for profile in picked[:2])
            raise FileError(f"A study has one result, but {names} are both chosen as it.")
        return picked[0]
    eligible = [
        profile
        for profile in profiles
        if (profile.numeric or not any(profile.labels))
        and profile.column not in chosen
        and not _is_bookkeeping(profile)
        and not _FORECAST_WORDS.intersection(_words(profile))
    ]
    for word in _RESULT_WORDS:
        # The result's name ends in the word: "isolated yield", but not "target temperature".
        if named := [profile for profile in eligible if _words(profile)[-1:] == [word]]:
            return min(named, key=lambda profile: (not profile.numbers, len(_words(profile))))
    return next((profile for profile in reversed(eligible) if profile.numbers), None)


def _guess_roles(profiles: list[Profile], result: Profile | None) -> list[ProposedColumn]:
    groupings = [p for p in profiles if not p.numeric and not _is_bookkeeping(p) and 1 < len(p.distinct) <= MAX_LABELS]
    columns = []
    for profile in profiles:
        reason = "" if profile is result else _reason_to_leave_out(profile, result, groupings[:20])
        kind: Role = "number" if profile.numeric and not _numbers_things(profile) else "labels"
        role: Role = "result" if profile is result else "unused" if reason else kind
        columns.append(ProposedColumn(profile, role, reason))
    used = [column for column in columns if column.role in ("number", "labels")]
    # Logs run from settings to result, and what follows is mostly derived. Unless the result comes first.
    after = [column for column in used if result and column.profile.column > result.column]
    if len(used) - len(after) > 1:
        for column in after:
            column.role, column.reason = "unused", "it comes after the result"
    return columns


def _numbers_things(profile: Profile) -> bool:
    """Whether the numbers are names, as under "Substrate number": a few whole ones, used again and again."""
    few = len(profile.distinct) <= min(20, len(profile.labels) / 2) and all(map(str.isdigit, profile.distinct))
    return few and len(words := _words(profile)) > 1 and words[-1] in _NAMING_WORDS


def _reason_to_leave_out(profile: Profile, result: Profile | None, groupings: list[Profile]) -> str:
    rows, distinct, words = len(profile.labels), len(profile.distinct), _words(profile)
    if not distinct:
        return "it is empty"
    if _is_bookkeeping(profile):
        return "it looks like bookkeeping"
    if profile.is_dates:
        return "it holds dates"
    if profile.numeric and result and words and (words[-1] in _RESULT_WORDS[:-1] or _FORECAST_WORDS & set(words)):
        return "it looks like another result"
    if distinct == 1 and rows > 1:
        return "it never changes"
    if not profile.numeric and (distinct > MAX_LABELS or distinct == rows >= 15):
        return "nearly every row has its own text"
    if profile.column == 0 and rows >= 12 and list(profile.numbers.values()) == list(range(1, rows + 1)):
        return "it counts the rows"
    if (gaps := len(profile.gaps(result, profile.numeric))) > max(1, (len(result.numbers) if result else rows) / 5):
        return f"it has no value in {counted(gaps, 'row')}"
    if profile.numeric and (parent := next((other for other in groupings if _follows_from(profile, other)), None)):
        return f"it follows from {quoted(parent.name)}"
    return ""


def _follows_from(profile: Profile, parent: Profile) -> bool:
    """Whether each of the parent's labels always comes with the same value, in enough rows to rule out chance."""
    seen: dict[str, str] = {}
    steady = all(seen.setdefault(key, value) == value for key, value in zip(parent.labels, profile.labels, strict=True))
    return steady and len(profile.labels) >= max(20, 3 * len(seen))


def _define(proposal: Proposal, filename: str, result: Profile | None, compares: bool) -> None:
    for column in proposal.columns:
        profile = column.profile
        if column.role in ("number", "result") and profile.first_fault:
            proposal.remarks.append(profile.first_fault)
        if column.role in ("number", "labels") and (gaps := profile.gaps(result, column.role == "number")):
            proposal.remarks.append(
                f"{quoted(profile.name)} has no value in {counted(len(gaps), 'row')}, which cannot be imported: "
                f"see {listed(list(map(profile.place, gaps)))}."
            )
        if column.role == "number" and profile.numbers:
            column.variable = profile.as_numbers()
        elif column.role == "labels" and 0 < len(profile.distinct) <= MAX_LABELS:
            column.variable = profile.as_labels()
            proposal.remarks += profile.label_doubts()
        elif column.role in ("number", "labels"):
            wanted = "numbers that can be read" if column.role == "number" else f"list of 1 to {MAX_LABELS} labels"
            proposal.remarks.append(f"{quoted(profile.name)} holds no {wanted}, so it is left out.")
    several_sheets = len(proposal.source.sheets) > 1 and proposal.source.sheets != EXPORT_SHEETS
    name = proposal.table.sheet if several_sheets else PurePosixPath(filename).stem.replace("_", " ")
    proposal.definition = {
        "name": tidy(name or "") or "New study",
        "feedback": "preference" if compares else "measurement",
    }
    if result:
        goal = "minimize" if _LOWER_IS_BETTER.intersection(_words(result)) else "maximize"
        unit = {"unit": result.unit} if result.unit else {}
        proposal.definition["objective"] = {"name": result.name, "goal": goal, **unit}
    elif not compares:
        proposal.remarks.append("No column looks like a measured result. Choose the one that is.")
    variables = [column.variable for column in proposal.columns if column.variable]
    proposal.definition |= {"variables": variables, "budget": _BUDGET}

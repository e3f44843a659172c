"""From the columns' roles to a kind of study: what its definition states, and what the import reads."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from facetwise.app.files.errors import quoted
from facetwise.app.files.layout import LETTERS, free_name
from facetwise.app.files.parsing.cells.contents import PASSES
from facetwise.app.files.parsing.cells.grid import Row, is_blank
from facetwise.app.files.parsing.tables.column_names import (
    Comparison,
    comparison_columns,
    copied_columns,
    replicate_columns,
)
from facetwise.app.files.parsing.tables.source import Table
from facetwise.app.files.parsing.text import fold
from facetwise.app.files.parsing.units import split_unit
from facetwise.app.files.proposing.guessing import check_settings, first_guesses, guess_outcomes
from facetwise.app.files.proposing.origins import OPTUNA, OWN_LOG, Origin, origin_of
from facetwise.app.files.proposing.profiles import Profile
from facetwise.app.files.proposing.roles import (
    DETAIL_ROLES,
    KINDS,
    GivenGoal,
    GivenRole,
    Goal,
    ProposedColumn,
    Role,
    having,
)
from facetwise.app.files.proposing.scores import Scale, guess_scores, panel_size, scale_of
from facetwise.app.files.proposing.vocabulary import holds_name, outcome_rank, suggests
from facetwise.engine.definition.outcomes import MAX_SCALE_LABELS

Profiler = Callable[[Table], list[Profile]]

UNNAMED_RESULT = "result"
# Fewer rows than a study's usual budget are a plan of what to run first.
_ROWS_FOR_A_LIST = 31
_MOST_CHOICES = 7


@dataclass(frozen=True)
class Wishes:
    """What the person has said, in place of the guesses. Columns go by their number, counted from 1."""

    roles: Mapping[int, GivenRole] = field(default_factory=dict)
    # The first outcome's goal, and any outcome's by its column.
    goal: Goal | None = None
    goals: Mapping[int, GivenGoal] = field(default_factory=dict)
    # Each scored outcome's, by its column.
    scales: Mapping[int, Scale] = field(default_factory=dict)
    # Whether the rows are the only candidates.
    as_list: bool | None = None
    # Whether parts that have the same sum in every row must keep it.
    sums: bool = True
    # A page sends every role that it shows. That confirms no guess, and puts no outcome first.
    as_shown: bool = False


@dataclass
class ProposedOutcome:
    name: str
    # Its column and those of its replicates or tasters. There are none in a design that is still to be run.
    columns: list[ProposedColumn]
    goal: GivenGoal = "maximize"
    # The keys that say how it is answered, unless it is measured.
    kind: dict[str, Any] = field(default_factory=dict)
    details: dict[Role, ProposedColumn] = field(default_factory=dict)


@dataclass
class Plan:
    # What one answer is called.
    noun: str
    columns: list[ProposedColumn]
    # The definition's keys that depend on the kind of answer.
    stated: dict[str, Any]
    # The import's own fields, by the role of the columns that it reads for each.
    fields: dict[Role, str]
    origin: Origin = OWN_LOG
    outcomes: list[ProposedOutcome] = field(default_factory=list)
    comparison: Comparison | None = None
    # Whether the columns come in pairs, so that one more could say which side won.
    has_sides: bool = False
    is_list: bool = False
    remarks: list[str] = field(default_factory=list)

    def is_offered(self, role: Role, column: ProposedColumn) -> bool:
        """Whether the role could suit the column, in a table like this one."""
        words = column.profile.words
        needs = {
            "number": column.profile.numbers,
            "result": column.profile.numbers or column.profile.is_unfilled,
            "replicate": column.profile.could_be_result and self.outcomes,
            **dict.fromkeys(("score", "taster"), column.profile.numeric or 1 < len(words) <= MAX_SCALE_LABELS),
            "pass_fail": column.profile.mostly(PASSES) or (words and set(words) <= {"0", "1"}),
            **dict.fromkeys(("sem", "sd", "count"), column.profile.numeric and having(self.columns, "result")),
            "readings": False,
            "rank": column.profile.numeric and not column.profile.decimals,
            "choice": self.comparison or (self.has_sides and len(column.profile.distinct) <= _MOST_CHOICES),
            "round": "round" in self.fields,
            "status": "status" in self.fields and not column.profile.numeric,
        }
        return bool(needs.get(role, True))

    def sides(self, column: ProposedColumn) -> dict[str, int]:
        """The numbers of a setting's columns, by what stands before its name in the import: "A: ", or nothing."""
        numbers = [column.number, *(each.number for each in self.columns if each.leader is column)]
        return dict(zip((f"{letter}: " for letter in LETTERS) if self.comparison else [""], numbers, strict=False))


_ABOUT_A_ROW: dict[Role, str] = {"who": "answered by", "sample": "sample name", "note": "note"}


def plan_study(table: Table, profile: Profiler, wishes: Wishes) -> Plan:
    given = set(wishes.roles.values())
    if "choice" in given or given.isdisjoint((*KINDS, "outcome", "rank")):
        choice = next((number - 1 for number, role in wishes.roles.items() if role == "choice"), None)
        if comparison := comparison_columns(table.header, choice):
            return _comparisons(table, profile, comparison, wishes)
    profiles = profile(table)
    columns = first_guesses(profiles, origin := origin_of(profiles), wishes.roles)
    ranks = [c for c in columns if c.profile.numeric and not c.given and suggests(c.profile.name, "rank")]
    if ranks and not having(columns, *KINDS, "rank"):
        ranks[0].role, ranks[0].reason, ranks[0].sure = "rank", "its name says so", True
    plan = _rankings(columns) if having(columns, "rank") else _measurements(columns, origin, wishes)
    return replace(plan, has_sides=comparison_columns(table.header, 0) is not None)


def _measurements(columns: list[ProposedColumn], origin: Origin, wishes: Wishes) -> Plan:
    guess_outcomes(columns, origin, wishes.as_list)
    check_settings(columns, origin)
    guess_scores(columns)
    plan = Plan("result", columns, {"feedback": "measurement"}, _ABOUT_A_ROW | {"status": "status"}, origin)
    plan.outcomes = _outcomes(columns, origin, wishes)
    plan.stated |= {"panel": size} if (size := panel_size(columns)) > 1 else {}
    is_unrun = not any(each.kind or column.profile.numbers for each in plan.outcomes for column in each.columns)
    is_long = origin is OWN_LOG and len(columns[0].profile.rows) >= _ROWS_FOR_A_LIST
    plan.is_list = (is_unrun and is_long) if wishes.as_list is None else wishes.as_list
    if not plan.outcomes and (plan.is_list or origin.designed):
        plan.outcomes = [ProposedOutcome(UNNAMED_RESULT, [], wishes.goal or "maximize")]
        plan.remarks.append("The file has no column of results yet, so the study starts without any.")
    elif not plan.outcomes:
        plan.remarks.append(
            "No column is an outcome. Choose the one that was measured, or let only the file’s rows be suggested."
        )
    stated = []
    for at, outcome in enumerate(plan.outcomes):
        wished = wishes.goals.get(outcome.columns[0].number) if outcome.columns else None
        wished = wished or (None if at else wishes.goal)
        is_unnamed = origin is OPTUNA and outcome_rank(outcome.name) is None
        outcome.goal = wished or ("minimize" if is_unnamed or suggests(outcome.name, "lower is better") else "maximize")
        if origin.name and not wished and outcome.columns:
            plan.remarks.append(f"The file does not say whether higher or lower {quoted(outcome.name)} is better.")
        if "low" in outcome.kind and outcome.columns[0].number not in wishes.scales:
            ends = f"{outcome.kind['low']} to {outcome.kind['high']}"
            plan.remarks.append(
                f"The file does not state the scale of {quoted(outcome.name)}. Check that it is {ends}."
            )
        unit = next((column.profile.unit for column in outcome.columns if column.profile.unit), None)
        keys = {"name": outcome.name, "goal": None if outcome.goal == "none" else outcome.goal, "unit": unit}
        stated.append({key: value for key, value in keys.items() if value} | outcome.kind)
    plan.stated |= {"outcomes": stated} if stated[1:] else {"objective": stated[0]} if stated else {}
    return plan


def _outcomes(columns: list[ProposedColumn], origin: Origin, wishes: Wishes) -> list[ProposedOutcome]:
    """In the order given, or else with the likeliest objective first. A replicate repeats the outcome to its left."""
    outcomes = [ProposedOutcome(c.profile.name, [c]) for c in having(columns, "result", "score", "pass_fail")]
    for column in having(columns, "replicate") if outcomes else ():
        _to_the_left(column, outcomes).columns.append(column)
    for column in having(columns, *DETAIL_ROLES):
        _add_detail(column, outcomes, columns)
    for outcome in outcomes:
        headers = [column.profile.header for column in outcome.columns]
        repeated = headers[:1] if headers[0] in headers[1:] else ()
        if stems := [*replicate_columns(headers), *copied_columns(headers), *repeated]:
            outcome.name = split_unit(stems[0].strip())[0] or UNNAMED_RESULT
    if tasters := having(columns, "taster"):
        first, *others = (re.findall(r"[^\W_]+", column.profile.name) for column in tasters)
        shared = " ".join(word for word in first if others and all(word in its for its in others))
        name = shared if shared and not suggests(shared, "judge") else "score"
        outcomes.append(ProposedOutcome(free_name(name, (c.profile.name for c in columns if c.is_setting)), tasters))
    for outcome in outcomes:
        kind, wished = KINDS[outcome.columns[0].role], wishes.scales.get(outcome.columns[0].number)
        scale = scale_of([column.profile for column in outcome.columns], wished) if kind == "scored" else {}
        outcome.kind = {} if kind == "measured" else {"kind": kind, **scale}

    def precedence(outcome: ProposedOutcome) -> float:
        if outcome.columns[0].given and not wishes.as_shown:
            return list(wishes.roles).index(outcome.columns[0].number)
        rank = 0 if origin.name == "Facetwise" else outcome_rank(outcome.name)
        return float("inf") if rank is None else rank

    return sorted(outcomes, key=precedence)


def _to_the_left(column: ProposedColumn, outcomes: list[ProposedOutcome]) -> ProposedOutcome:
    return [outcomes[0], *(each for each in outcomes if each.columns[0].number < column.number)][-1]


def _add_detail(column: ProposedColumn, outcomes: list[ProposedOutcome], columns: list[ProposedColumn]) -> None:
    """It belongs to the column whose name it has, or else to the outcome to its left."""
    named = [c for c in columns if c.role not in DETAIL_ROLES and holds_name(column.profile.name, c.profile.name)]
    owners = [each for each in outcomes if each.columns[0] in named or not named]
    owner = _to_the_left(column, owners) if owners else ProposedOutcome("", [])
    fits = [each.role for each in owner.columns] == ["result"] or (owner.columns and column.role == "readings")
    if not fits or owner.details.setdefault(column.role, column) is not column:
        column.role, column.reason = "unused", "it belongs to no column of single measurements"


def _rankings(columns: list[ProposedColumn]) -> Plan:
    """One row for each sample that a judge ranked."""
    for column in [c for c in columns if suggests(c.profile.name, "round") and not c.given][:1]:
        column.role, column.reason, column.sure = "round", "its name says so", True
    check_settings(columns, OWN_LOG)
    return Plan("ranking", columns, {"feedback": "preference"}, _ABOUT_A_ROW | {"rank": "rank", "round": "round"})


def _comparisons(table: Table, profile: Profiler, comparison: Comparison, wishes: Wishes) -> Plan:
    """One row for each comparison. A setting's first column stands for those of all sides."""
    stacked = {each.column: each for each in profile(_one_candidate_a_row(table, comparison))}
    columns = first_guesses([stacked.get(each.column, each) for each in profile(table)], OWN_LOG, wishes.roles)
    at = {column.profile.column: column for column in columns}
    for column in columns:
        if column.profile.column == comparison.choice and not column.given:
            column.role, column.reason, column.sure = "choice", "it says which side won", True
        elif column.profile.column in stacked:
            if column.role == "result":
                column.doubt("unused", "it is named like an outcome, and the choice is this study's")
        elif column.role in ("number", "labels", "context") or (
            column.role in (*KINDS, *DETAIL_ROLES) and not column.given
        ):
            column.given = False
            column.doubt("unused", "the other side has no such column")
    followers = {side[name]: first for side in comparison.sides[1:] for name, first in comparison.first.items()}
    followers |= {
        n: comparison.choice or 0 for n, name in enumerate(table.header) if fold(name) in ("hint", "unusable")
    }
    for follower, leader in followers.items():
        if follower in at and leader in at:
            at[follower].leader = at[leader]
            if at[follower].given and at[follower].role == "unused" and leader in stacked:
                at[leader].give("unused")
    check_settings(columns, OWN_LOG)
    for column in columns:
        if column.leader:
            column.role, column.sure = column.leader.role, True
            column.reason = f"it goes with {quoted(column.leader.profile.name)}"
    stated: dict[str, Any] = {"feedback": "preference"} | (
        {"compare": len(comparison.sides)} if comparison.further else {}
    )
    verdict: dict[Role, str] = {"choice": "ranking" if comparison.further else "choice"}
    return Plan("comparison", columns, stated, _ABOUT_A_ROW | verdict, comparison=comparison)


def _one_candidate_a_row(table: Table, comparison: Comparison) -> Table:
    """All candidates of each comparison, under the columns of the first."""
    names = {column: name for name, column in comparison.first.items()}
    columns = range(len(table.header))
    header = [(names[column] or "sample") if column in names else "" for column in columns]
    sides = [[side[names[column]] if column in names else None for column in columns] for side in comparison.sides]
    rows = [Row(row.number, [row.cell(column) for column in side]) for row in table.rows for side in sides]
    return replace(table, header=header, rows=[row for row in rows if not all(map(is_blank, row.cells))])

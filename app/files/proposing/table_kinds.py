"""A table read as measurements or as comparisons. A new kind of answer is a function here that returns a Plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.parsing.column_names import Comparison, comparison_columns
from facetwise.app.files.parsing.grid import Row, is_blank
from facetwise.app.files.parsing.tables import Table
from facetwise.app.files.proposing.column_profiles import Profile
from facetwise.app.files.proposing.origins import OWN_LOG, Goal, Origin, origin_of
from facetwise.app.files.proposing.outcomes import find_outcomes, guess_goal
from facetwise.app.files.proposing.replicates import Outcome
from facetwise.app.files.proposing.roles import ProposedColumn, Role, find_bookkeeping, guess_roles
from facetwise.app.files.proposing.vocabulary import is_bookkeeping

Profiler = Callable[[Table], list[Profile]]


@dataclass
class Plan:
    # The definition's keys that depend on the kind of answer.
    stated: dict[str, Any]
    # What one answer is called.
    noun: str
    columns: list[ProposedColumn]
    origin: Origin = OWN_LOG
    outcome: Outcome | None = None
    # Whether the import goes by the columns' numbers. Otherwise it finds them as they were found here.
    maps_columns: bool = False
    remarks: list[str] = field(default_factory=list)


def plan_study(table: Table, profile: Profiler, roles: Mapping[int, Role], goal: Goal | None) -> Plan:
    """`roles` overrules the guesses, by the column counted from 0."""
    comparison = None if "result" in roles.values() else comparison_columns(table.header)
    if comparison:
        plan = _plan_comparisons(profile(_one_candidate_a_row(table, comparison)), roles)
        return replace(plan, remarks=_unpaired(table, comparison))
    return _plan_measurements(profile(table), roles, goal)


def _plan_measurements(profiles: list[Profile], roles: Mapping[int, Role], goal: Goal | None) -> Plan:
    origin = origin_of(profiles)
    bookkeeping = find_bookkeeping(profiles, origin)
    telling = [profile for profile in profiles if profile not in bookkeeping]
    outcomes = find_outcomes(telling, origin)
    undecided = [profile for profile in telling if profile.column not in roles]
    outcome = _objective(profiles, outcomes, roles) or _objective(profiles, find_outcomes(undecided, origin), roles)
    # A column that was the result only for want of a better one is a setting again when another is chosen.
    others = [other for other in outcomes if origin is not OWN_LOG or len(other.readings) > 1]
    others = [other for other in others if outcome and not set(other.readings) & set(outcome.readings)]
    columns = _overruled(guess_roles(profiles, origin, bookkeeping, [outcome, *others] if outcome else []), roles)
    plan = Plan({"feedback": "measurement"}, "result", columns, origin, outcome, maps_columns=True)
    if outcome is None:
        plan.remarks.append("No column looks like a measured result. Choose the one that is.")
        return plan
    if not outcome.readings:
        plan.remarks.append("The design has no column of results yet, so the study starts without any.")
    guess, doubt = guess_goal(outcome, origin)
    if doubt and not goal:
        plan.remarks.append(doubt)
    unit = {"unit": outcome.unit} if outcome.unit else {}
    plan.stated["objective"] = {"name": outcome.name, "goal": goal or guess, **unit}
    return plan


def _objective(profiles: list[Profile], outcomes: list[Outcome], roles: Mapping[int, Role]) -> Outcome | None:
    """The likeliest outcome, or the chosen one, with the readings that the person has added or taken away."""

    def kept(outcome: Outcome) -> list[Profile]:
        return [column for column in outcome.readings if roles.get(column.column, "result") in ("result", "replicate")]

    picked = [profile for profile in profiles if roles.get(profile.column) == "result"]
    if picked:
        alone = Outcome(picked[0].name, picked[:1])
        outcome = next((each for each in outcomes if picked[0] in each.readings), alone)
        if stray := next((profile for profile in picked if profile not in outcome.readings), None):
            raise FileError(
                f"A study has one result, but {quoted(picked[0].name)} and {quoted(stray.name)} are both chosen as it."
            )
    elif left := [each for each in outcomes if kept(each) or not each.readings]:
        outcome = left[0]
    else:
        return None
    added = [p for p in profiles if roles.get(p.column) == "replicate" and p not in outcome.readings]
    readings = sorted(kept(outcome), key=lambda column: column not in picked) + added
    return replace(outcome, readings=readings)


def _overruled(columns: list[ProposedColumn], roles: Mapping[int, Role]) -> list[ProposedColumn]:
    for column in columns:
        if (role := roles.get(column.profile.column, column.role)) not in (column.role, "result", "replicate"):
            column.role, column.reason = role, ""
    return columns


def _plan_comparisons(profiles: list[Profile], roles: Mapping[int, Role]) -> Plan:
    bookkeeping = find_bookkeeping(profiles, OWN_LOG)
    if len(bookkeeping) == len(profiles):
        # Under "sample A" and "sample B", the samples are all there is to choose from.
        bookkeeping = {}
    columns = _overruled(guess_roles(profiles, OWN_LOG, bookkeeping, []), roles)
    return Plan({"feedback": "preference"}, "comparison", columns)


def _unpaired(table: Table, comparison: Comparison) -> list[str]:
    used = {*comparison.first.values(), *comparison.second.values(), comparison.choice}
    names = [name for at, name in enumerate(table.header) if at not in used and name.strip()]
    lone = [quoted(name) for name in names if not is_bookkeeping(name)]
    return [f"Left out, as the other side has no such column: {listed(lone)}."] if lone else []


def _one_candidate_a_row(table: Table, comparison: Comparison) -> Table:
    """Both candidates of each comparison, under the columns of the first."""
    names = {column: name for name, column in comparison.first.items()}
    columns = range(len(table.header))
    header = [(names[column] or "sample") if column in names else "" for column in columns]
    sides = [
        [side[names[column]] if column in names else None for column in columns]
        for side in (comparison.first, comparison.second)
    ]
    rows = [Row(row.number, [row.cell(column) for column in side]) for row in table.rows for side in sides]
    return replace(table, header=header, rows=[row for row in rows if not all(map(is_blank, row.cells))])

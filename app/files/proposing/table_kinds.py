"""A table read as measurements or as comparisons. A new kind of answer is a function here that returns a Plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.parsing.cells.grid import Row, is_blank
from facetwise.app.files.parsing.tables.column_names import Comparison, comparison_columns
from facetwise.app.files.parsing.tables.source import Table
from facetwise.app.files.proposing.candidate_lists import is_named, looks_like_a_list
from facetwise.app.files.proposing.column_profiles import Profile
from facetwise.app.files.proposing.origins import OWN_LOG, Aim, Goal, Origin, origin_of
from facetwise.app.files.proposing.outcomes import find_outcomes, guess_goal, worth_proposing
from facetwise.app.files.proposing.replicates import UNNAMED_RESULT, Outcome
from facetwise.app.files.proposing.roles import ProposedColumn, Role, find_bookkeeping, guess_roles
from facetwise.app.files.proposing.vocabulary import is_bookkeeping
from facetwise.engine.definition.outcomes import MAX_OUTCOMES
from facetwise.engine.limits import MAX_LABELS

Profiler = Callable[[Table], list[Profile]]


@dataclass(frozen=True)
class Wishes:
    """What the person has said, in place of the guesses. Columns are counted from 0."""

    roles: Mapping[int, Role]
    # The first outcome's goal, and any outcome's by its column.
    goal: Goal | None
    goals: Mapping[int, Aim]
    as_list: bool | None


@dataclass
class Plan:
    # The definition's keys that depend on the kind of answer.
    stated: dict[str, Any]
    # What one answer is called.
    noun: str
    columns: list[ProposedColumn]
    origin: Origin = OWN_LOG
    outcomes: list[Outcome] = field(default_factory=list)
    # Each outcome's.
    goals: list[Aim] = field(default_factory=list)
    # Whether the rows are the only candidates.
    is_list: bool = False
    # Whether the import goes by the columns' numbers. Otherwise it finds them as they were found here.
    maps_columns: bool = False
    remarks: list[str] = field(default_factory=list)


def plan_study(table: Table, profile: Profiler, wishes: Wishes) -> Plan:
    comparison = None if "result" in wishes.roles.values() else comparison_columns(table.header)
    if comparison:
        plan = _plan_comparisons(profile(_one_candidate_a_row(table, comparison)), wishes.roles)
        plan.stated |= {"compare": len(comparison.sides)} if comparison.further else {}
        return replace(plan, remarks=_unpaired(table, comparison))
    return _plan_measurements(profile(table), wishes)


def _plan_measurements(profiles: list[Profile], wishes: Wishes) -> Plan:
    origin, roles = origin_of(profiles), wishes.roles
    bookkeeping = find_bookkeeping(profiles, origin)
    telling = [profile for profile in profiles if profile not in bookkeeping]
    found = find_outcomes(telling, origin)
    is_picked = "result" in roles.values()
    is_list = wishes.as_list
    if is_list is None:
        is_list = origin is OWN_LOG and not is_picked and looks_like_a_list(telling, found)
    outcomes = _outcomes(profiles, found, roles) or _outcomes(
        profiles, find_outcomes([profile for profile in telling if profile.column not in roles], origin), roles
    )
    if is_list and origin is OWN_LOG and not is_picked:
        outcomes = list(filter(is_named, outcomes)) or [Outcome(UNNAMED_RESULT, [])]
    # A column that was the result only for want of a better one is a setting again when another is chosen.
    used = {column for outcome in outcomes for column in outcome.readings}
    others = [other for other in found if origin is not OWN_LOG or len(other.readings) > 1]
    others = [other for other in others if outcomes and used.isdisjoint(other.readings)]
    columns = guess_roles(profiles, origin, bookkeeping, outcomes, others)
    if is_list and not any(column.is_setting for column in columns):
        _take_names_as_labels(columns)
    plan = Plan({"feedback": "measurement"}, "result", _overruled(columns, roles), origin, outcomes, maps_columns=True)
    plan.is_list = is_list
    if not outcomes:
        plan.remarks.append("No column looks like a measured result. Choose the one that is.")
    elif not outcomes[0].readings:
        plan.remarks.append(
            f"The {'file' if is_list else 'design'} has no column of results yet, so the study starts without any."
        )
    _state_outcomes(plan, wishes)
    return plan


def _take_names_as_labels(columns: list[ProposedColumn]) -> None:
    """A shelf of compounds has nothing to choose by but their names."""
    named = (c for c in columns if not c.profile.could_be_result and 1 < len(c.profile.distinct) <= MAX_LABELS)
    if first := next(named, None):
        first.role, first.reason = "labels", ""


def _state_outcomes(plan: Plan, wishes: Wishes) -> None:
    stated: list[dict[str, str]] = []
    for outcome in plan.outcomes:
        wished = wishes.goals.get(outcome.readings[0].column) if outcome.readings else None
        wished = wished or (None if stated else wishes.goal)
        guess, doubt = guess_goal(outcome, plan.origin) if outcome.readings else ("maximize", "")
        plan.remarks += [doubt] if doubt and not wished else []
        plan.goals.append(goal := wished or guess)
        keys = {"name": outcome.name, "goal": None if goal == "none" else goal, "unit": outcome.unit}
        stated.append({key: value for key, value in keys.items() if value})
    if stated:
        plan.stated |= {"outcomes": stated} if len(stated) > 1 else {"objective": stated[0]}


def _outcomes(profiles: list[Profile], found: list[Outcome], roles: Mapping[int, Role]) -> list[Outcome]:
    """Those that were chosen, or else the likely ones, with the readings that the person has added or taken away."""
    by_column = {profile.column: profile for profile in profiles}
    picked = [by_column[column] for column, role in roles.items() if role == "result" and column in by_column]
    if len(picked) > MAX_OUTCOMES:
        raise FileError(f"A study has up to {MAX_OUTCOMES} outcomes, and {len(picked)} columns are chosen as results.")

    def kept(outcome: Outcome) -> Outcome:
        readings = [each for each in outcome.readings if roles.get(each.column, "result") in ("result", "replicate")]
        return replace(outcome, readings=sorted(readings, key=lambda column: column not in picked))

    def own(column: Profile) -> Outcome:
        groups = (each for each in found if column in each.readings and len(set(picked) & set(each.readings)) == 1)
        return kept(next(groups, Outcome(column.name, [column])))

    likely = [kept(each) for each in found if kept(each).readings or not each.readings]
    outcomes = list(map(own, picked)) or worth_proposing(likely)
    for profile in profiles if outcomes else ():
        if roles.get(profile.column) == "replicate" and not any(profile in each.readings for each in outcomes):
            # It repeats the nearest result to its left.
            before = [each for each in outcomes if each.readings and each.readings[0].column < profile.column]
            max(before, key=lambda each: each.readings[0].column, default=outcomes[0]).readings.append(profile)
    return outcomes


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
    used = {comparison.choice, *(column for side in comparison.sides for column in side.values())}
    names = [name for at, name in enumerate(table.header) if at not in used and name.strip()]
    lone = [quoted(name) for name in names if not is_bookkeeping(name)]
    return [f"Left out, as the other side has no such column: {listed(lone)}."] if lone else []


def _one_candidate_a_row(table: Table, comparison: Comparison) -> Table:
    """All candidates of each comparison, under the columns of the first."""
    names = {column: name for name, column in comparison.first.items()}
    columns = range(len(table.header))
    header = [(names[column] or "sample") if column in names else "" for column in columns]
    sides = [[side[names[column]] if column in names else None for column in columns] for side in comparison.sides]
    rows = [Row(row.number, [row.cell(column) for column in side]) for row in table.rows for side in sides]
    return replace(table, header=header, rows=[row for row in rows if not all(map(is_blank, row.cells))])

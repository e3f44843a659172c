"""A first guess at each column's role. Whatever rests on a column's place alone is marked as unsure."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile

from facetwise.app.files.errors import counted, quoted
from facetwise.app.files.parsing.tables import other_tools
from facetwise.app.files.parsing.tables.column_names import copied_columns, replicate_columns
from facetwise.app.files.proposing.conditions import find_condition
from facetwise.app.files.proposing.origins import OPTUNA, Origin
from facetwise.app.files.proposing.profiles import Profile
from facetwise.app.files.proposing.roles import KINDS, GivenRole, ProposedColumn, Role, having
from facetwise.app.files.proposing.scores import guess_unmeasured
from facetwise.app.files.proposing.vocabulary import is_mean_of, outcome_rank, suggests
from facetwise.engine.definition.outcomes import MAX_OUTCOMES
from facetwise.engine.limits import MAX_LABELS

_EMPTY, _CONSTANT = "it is empty", "it never changes"
_PHASES = {"training", "optimization", "optimisation", "initial", "test", "validation"}
# From so many rows on, it is no chance that a column counts them, has a text for each, or follows from another.
_ROWS_FOR_A_COUNTER = 6
_ROWS_FOR_A_PATTERN = 20
_MOST_PARENTS = 20
_MOST_CHOICES = 8
_SHARE_OF_GAPS = 0.2
# A design repeats its settings. A column in which this share of the rows differ was measured.
_MOSTLY_DIFFERENT = 0.75


def first_guesses(profiles: list[Profile], origin: Origin, given: Mapping[int, GivenRole]) -> list[ProposedColumn]:
    """Each column by its own name and cells. `given` has the person's roles, by column number from 1."""
    columns = [ProposedColumn(profile, *_by_itself(profile, origin)) for profile in profiles]
    for column in columns:
        if column.number in given:
            column.give(given[column.number])
    return columns


def _by_itself(profile: Profile, origin: Origin) -> tuple[Role, str, bool]:
    name, rows = profile.name, len(profile.labels)
    setting: Role = "number" if profile.numeric else "labels"
    if profile.holds_states or (suggests(name, "status") and origin is not OPTUNA):
        return "status", "it says how each run ended", True
    if origin is OPTUNA:
        role: Role = "result" if OPTUNA.signs([profile]) else setting
        is_marked = role == "result" or other_tools.is_parameter(profile.header)
        return (role, "Optuna marks it so", True) if is_marked else ("unused", "it is bookkeeping", True)
    if suggests(name, "judge") and not suggests(name, "who") and profile.numeric:
        return "taster", "its name says so", True
    if suggests(name, "who"):
        return "who", "its name says so", True
    # In German and French, a "Note" full of numbers is a grade.
    if suggests(name, "note") and not (name.casefold() == "note" and 2 * len(profile.numbers) > rows):
        return "note", "its name says so", True
    is_phases = profile.distinct and {label.casefold() for label in profile.distinct} <= _PHASES
    is_tools = (
        origin.name and other_tools.is_bookkeeping(profile.header) and name.casefold() not in ("duration", "state")
    )
    if (
        is_tools
        or name.endswith(" (removed)")
        or is_phases
        or suggests(name, "bookkeeping")
        or not profile.header.strip()
    ):
        return "unused", "it is bookkeeping", True
    for detail in ("sem", "sd") if profile.numeric and origin.outcomes != "first" else ():
        if suggests(name, detail) and "Se" not in name:
            return detail, "its name says so", True
    if origin.name == "Facetwise" and suggests(name, "readings"):
        return "readings", "its name says so", True
    if profile.could_be_result and outcome_rank(name) is not None and not suggests(name, "derived"):
        return "result", "its name says so", True
    if not profile.distinct or profile.is_dates:
        return "unused", "it holds dates" if profile.distinct else _EMPTY, True
    if profile.is_constant and rows > 1:
        return "unused", _CONSTANT, True
    if profile.column == 0 and rows >= _ROWS_FOR_A_COUNTER and profile.counts_rows:
        return "unused", "it counts the rows", True
    if profile.numeric and origin.outcomes != "first" and (suggests(name, "derived") or name.startswith("±")):
        return "unused", "it is named like a forecast or an error bar", False
    if suggests(name, "sample") and not profile.decimals and not profile.unit:
        return "sample", "it is named like a sample", name.casefold().endswith(("id", "sample", "name"))
    distinct = len(profile.distinct)
    is_own = distinct == rows >= (_ROWS_FOR_A_PATTERN if profile.column else _ROWS_FOR_A_COUNTER)
    if not profile.numeric and (is_own or distinct > MAX_LABELS):
        return "sample", "nearly every row has its own text", False
    return setting, "", True


def guess_outcomes(columns: list[ProposedColumn], origin: Origin, as_list: bool | None) -> None:
    """For a table of measurements. Outcomes that the person names are all the outcomes."""
    # The count stands right beside the spread, or its mean.
    beside = {column.number + step for column in having(columns, "sd", "sem") for step in (-2, -1, 1)}
    for column in (column for column in columns if column.number in beside):
        if suggests(column.profile.name, "count") and column.profile.numeric and not column.given:
            column.role, column.reason = "count", "it stands beside a spread"
            column.sure = column.profile.name.casefold() in ("n", "count")
    if any(column.given for column in having(columns, *KINDS)):
        for column in having(columns, *KINDS):
            column.doubt("unused", "it looks like an outcome, but others were chosen")
    elif origin is not OPTUNA:
        if origin.name in ("", "Facetwise"):
            guess_unmeasured(columns)
        free = [c for c in columns if not c.given and c.profile.could_be_result and _is_open(c)]
        _by_place(free, columns, origin, bool(as_list or having(columns, "score", "taster", "pass_fail")))
    for column in having(columns, "result", "score", "pass_fail")[MAX_OUTCOMES:]:
        column.doubt("unused", f"a study has up to {MAX_OUTCOMES} outcomes")
    outcomes = having(columns, *KINDS)
    if outcomes and origin.outcomes == "anywhere":
        settings = having(columns, "number", "labels")
        after = [column for column in settings if column.number > outcomes[0].number]
        for column in after:
            role = "unused" if len(settings) - len(after) > 1 else column.role
            column.doubt(role, "it comes after an outcome, and may be a result that matters too")


def _is_open(column: ProposedColumn) -> bool:
    """Whether it may be an outcome, perhaps one that has no readings yet."""
    is_unfilled = column.profile.is_unfilled and (column.role == "labels" or column.reason in (_EMPTY, _CONSTANT))
    return is_unfilled or column.role in ("number", "result")


def _by_place(free: list[ProposedColumn], columns: list[ProposedColumn], origin: Origin, needs_none: bool) -> None:
    if not free:
        return
    if origin.name and (unmeasured := _empty_until_done(free, columns)):
        # A run that failed or is under way has its settings and lacks its outcomes.
        found = (
            free[: free.index(unmeasured[-1]) + 1] if origin.outcomes == "first" else free[free.index(unmeasured[0]) :]
        )
        if any(all(row not in each.profile.numbers for each in found) for row in range(len(free[0].profile.rows))):
            for column in free:
                column.role, column.reason = (
                    ("result", "unfinished runs lack it") if column in found else ("number", "")
                )
            return
        for column in having(found, "number", "unused"):
            column.doubt("result", "unfinished runs lack it, or the outcome before it")
    if origin.outcomes == "first":
        leading = [free[0], *takewhile(lambda column: column.role == "result", free[1:-1])]
        for column in free:
            if column not in leading:
                column.doubt("number", "Ax does not mark where its metrics end")
        free[0].role, free[0].reason = "result", "Ax lists its metrics first"
        return
    _find_replicates([c for c in columns if c in free or (c.reason == _CONSTANT and c.profile.numeric)])
    named = [column for column in having(free, "result") if column.sure]
    for column in having(free, "number"):
        name = column.profile.name
        if suggests(name, "mean") and having(free, "replicate"):
            column.doubt("unused", "it is named like the mean of the replicates")
        elif named and re.search(r"(?i)error|fehler|erreur", name):
            column.doubt("unused", "it is named like an error bar")
        elif suggests(name, "lower is better") and not (
            named and column.number < named[0].number and "cost" in name.casefold()
        ):
            column.doubt("result", "it is named like something to keep low")
    if not having(free, "result") and not needs_none:
        _last_as_outcome(free, columns, origin)
    if origin.outcomes == "last" and (outcomes := having(free, "result")):
        for column in having(free[free.index(outcomes[0]) :], "number"):
            column.doubt("result", f"{origin.name} lists the outcomes last")
    is_told = any(column.sure or column.role == "taster" for column in having(columns, *KINDS))
    if not (named or (is_told and not having(free, "result"))) or origin.name == "Facetwise":
        for column in having(free, "number"):
            column.doubt("number", "only its place says that it was set and not measured")


def _empty_until_done(free: list[ProposedColumn], columns: list[ProposedColumn]) -> list[ProposedColumn]:
    """The columns with gaps, all of which are in runs that are not done."""
    states = next((column.profile.labels for column in having(columns, "status")), [])
    done = [row for row, state in enumerate(states) if other_tools.trial_state(state) == "done"]
    return [c for c in free if states and c.profile.gaps(None, True) and not c.profile.gaps(done, True)]


def _find_replicates(free: list[ProposedColumn]) -> None:
    """Numbered columns are readings of one outcome under an outcome's name or none, or where they end the table."""
    headers = [column.profile.header for column in free]
    repeated = {name: [at for at, each in enumerate(headers) if each == name] for name in set(headers)}
    groups = {name: places for name, places in repeated.items() if places[1:]}
    last = [column for column in free if column.role != "unused" and not suggests(column.profile.name, "mean")][-1:]
    for stem, places in (groups | replicate_columns(headers) | copied_columns(headers)).items():
        first, *later = (free[at] for at in places)
        is_named = outcome_rank(stem) is not None if stem else places[0] > 0
        if is_named or (later[-1:] == last and places[0] > 0 and not having(free, "result")):
            first.role, first.reason, first.sure = "result", "it is the first of several numbered columns", is_named
            for column in later:
                # "y1, y2" are two outcomes as often as two readings.
                column.role = "result" if stem.casefold() == "y" else "replicate"
                column.reason, column.sure = f"it is numbered like {quoted(first.profile.name)}", is_named


def _last_as_outcome(free: list[ProposedColumn], columns: list[ProposedColumn], origin: Origin) -> None:
    def is_measured(column: ProposedColumn) -> bool:
        return len(column.profile.levels) >= _MOSTLY_DIFFERENT * len(column.profile.numbers)

    filled = [column for column in free if column.profile.numbers]
    if origin.designed:
        found = list(takewhile(is_measured, reversed(free[1:])))
    elif filled and _is_crossed(filled[-1], having(columns, "number", "labels")):
        found = [] if free[-1] is filled[-1] else free[-1:]
    else:
        found = ([column for column in filled if suggests(column.profile.name, "mean")] or filled or free)[-1:]
        # Beside "intensity_mean", the readings are in "intensity".
        if single := [c for c in filled if c is not found[0] and is_mean_of(found[0].profile.name, c.profile.name)]:
            found[0].doubt("unused", f"it is named like the mean of {quoted(single[0].profile.name)}")
            found = single[:1]
    for column in found:
        column.doubt("result", "no column is named like an outcome, and this is the last that could be one")


def _is_crossed(column: ProposedColumn, settings: list[ProposedColumn]) -> bool:
    """Whether its values are each tried with every recipe, as in a list of all that can be made."""
    recipes = set(zip(*(each.profile.labels for each in settings), strict=True))
    others = set(zip(*(each.profile.labels for each in settings if each is not column), strict=True))
    return len(recipes) >= max(
        _ROWS_FOR_A_PATTERN, 0.9 * len(others) * len(column.profile.levels), 0.9 * len(column.profile.rows)
    )


def check_settings(columns: list[ProposedColumn], origin: Origin) -> None:
    """Once the outcomes are known: samples that are settings after all, and settings with gaps or a parent."""
    settings = having(columns, "number", "labels", "context")
    for column in having(columns, "sample"):
        profile = column.profile
        is_name = len(profile.distinct) == len(profile.labels) or any(_follows(c.profile, profile) for c in settings)
        if len(profile.distinct) <= MAX_LABELS and not (settings and is_name):
            column.doubt("labels", "it is named like a sample, but stands for no other setting")
            settings = settings or [column]
    for column in sorted(having(columns, "who"), key=lambda column: column.given)[:-1]:
        column.doubt("unused", "another column says who answered")
    measured = sorted({row for each in having(columns, *KINDS, "replicate") for row in each.profile.numbers}) or None
    parents = [column.profile for column in columns if column.is_setting and not column.holds_numbers][:_MOST_PARENTS]
    for column in having(columns, "number", "labels"):
        profile = column.profile
        column.when = find_condition(profile, parents, measured)
        gaps = [] if column.when else profile.gaps(measured, column.holds_numbers)
        is_choice = not column.holds_numbers or not (column.given or profile.decimals or profile.levels[_MOST_CHOICES:])
        if gaps and origin is OPTUNA and is_choice:
            labels = [label or other_tools.NO_CHOICE for label in profile.labels]
            column.profile = replace(profile, labels=labels, numeric=False)
            column.doubt("labels", f"an empty cell is taken as the choice {other_tools.NO_CHOICE}")
        elif gaps:
            is_sparse = len(gaps) > max(1, _SHARE_OF_GAPS * len(measured or profile.labels))
            column.doubt("unused" if is_sparse else column.role, f"it has no value in {counted(len(gaps), 'row')}")
        elif profile.numeric and not column.when and not origin.name and len(profile.labels) >= _ROWS_FOR_A_PATTERN:
            described = (each for each in parents if len(each.labels) >= 3 * len(each.distinct) and each is not profile)
            if parent := next((each for each in described if _follows(profile, each)), None):
                column.doubt("unused", f"it follows from {quoted(parent.name)}")


def _follows(profile: Profile, parent: Profile) -> bool:
    """Whether each of the parent's labels always comes with the same value."""
    seen: dict[str, str] = {}
    return all(seen.setdefault(key, value) == value for key, value in zip(parent.labels, profile.labels, strict=True))

"""Which columns hold what was measured, and whether more of it is better."""

import math
from collections import Counter
from statistics import median

from facetwise.app.files.errors import quoted
from facetwise.app.files.proposing import vocabulary
from facetwise.app.files.proposing.column_profiles import Profile, denoised
from facetwise.app.files.proposing.mixtures import find_mixtures
from facetwise.app.files.proposing.origins import OWN_LOG, Goal, Origin
from facetwise.app.files.proposing.replicates import UNNAMED_RESULT, Outcome, replicated_outcomes
from facetwise.engine.definition.outcomes import MAX_OUTCOMES

# Fewer trials than this show no trend: an optimiser's first ten or so are random.
_TRIALS_FOR_A_TREND = 20
# The share of the last third of the trials that must lie to one side of the first third's median.
_CLEAR_TREND = 0.8
# A design repeats its settings. A column in which this share of the rows differ was measured.
_MOSTLY_DIFFERENT = 0.75


def find_outcomes(profiles: list[Profile], origin: Origin) -> list[Outcome]:
    """All that looks measured, with the likeliest objective first. `profiles` has no bookkeeping in it."""
    if origin.results:
        return _ranked([Outcome(p.name, [p]) for p in profiles if origin.marks_as_result(p)])
    outcomes = list(replicated_outcomes(profiles))
    grouped = [column for outcome in outcomes for column in (*outcome.readings, outcome.mean)]
    single = [
        profile
        for profile in profiles
        if profile.could_be_result and profile not in grouped and not vocabulary.is_forecast_or_spread(profile.name)
    ]
    measured = [profile for profile in single if vocabulary.is_surely_result(profile.name)]
    if not (outcomes or measured):
        measured = [profile for profile in single if vocabulary.result_rank(profile.name) is not None][:1]
    if measured and not origin.results_first:
        measured += _further_results(single, measured, origin)
    if origin.results_first:
        measured += _leading_results(single, measured)
    elif origin.designed:
        measured += _responses(single, profiles)
    elif not (outcomes or measured):
        measured = _last_result(single, profiles)
    outcomes = _ranked(outcomes + [Outcome(p.name, [p]) for p in dict.fromkeys(measured)])
    return outcomes or ([Outcome(UNNAMED_RESULT, [])] if origin.designed else [])


def _further_results(columns: list[Profile], named: list[Profile], origin: Origin) -> list[Profile]:
    """An impurity is a result beside another, and so is a cost that follows one."""

    def is_result(column: Profile) -> bool:
        follows, unwanted = column.column > named[0].column, vocabulary.lower_is_better(column.name)
        return (
            (unwanted or origin.results_last) if follows else unwanted and vocabulary.result_rank(column.name) is None
        )

    return list(filter(is_result, columns))


def worth_proposing(outcomes: list[Outcome]) -> list[Outcome]:
    """The likeliest, and of the others those that vary and are no error bars."""
    names = [outcome.name for outcome in outcomes]
    return (
        outcomes[:1]
        + [
            outcome
            for outcome in outcomes[1:]
            if not vocabulary.is_error_bar(outcome.name, names)
            and not (len(outcome.rows) > 2 and all(column.is_constant for column in outcome.readings))
            and not set(outcome.readings) & set(outcomes[0].readings)
        ][: MAX_OUTCOMES - 1]
    )


def _ranked(outcomes: list[Outcome]) -> list[Outcome]:
    def doubt(outcome: Outcome) -> tuple[float, bool, int]:
        rank = vocabulary.result_rank(outcome.name)
        if rank is None:
            return math.inf, not outcome.rows, 0
        return rank, not outcome.rows, len(vocabulary.words_of(outcome.name))

    return sorted(outcomes, key=doubt)


def _leading_results(columns: list[Profile], named: list[Profile]) -> list[Profile]:
    """Ax lists its metrics before its parameters. A trial that is not finished has the latter only."""
    if not columns or (named and named[0] is columns[-1]):
        return []
    last = max((columns.index(profile) for profile in named), default=0)
    unmeasured = set(range(len(columns[0].labels))) - set(columns[0].numbers)
    while unmeasured and last + 2 < len(columns) and unmeasured.isdisjoint(columns[last + 1].numbers):
        last += 1
    return columns[: last + 1]


def _responses(columns: list[Profile], profiles: list[Profile]) -> list[Profile]:
    """What follows a design's factors. Nothing does, where the design is still to be run."""
    parts = _parts(columns, profiles)
    if not columns or columns[-1] in parts or (_is_balanced(columns[-1]) and columns[-1].name != "Y"):
        return []
    first = len(columns) - 1
    while first > 0 and profiles.index(columns[first - 1]) >= 2:
        column = columns[first - 1]
        varied = len(column.levels) >= max(4, _MOSTLY_DIFFERENT * len(column.numbers))
        if column.numbers and (column in parts or _is_balanced(column) or not varied):
            break
        first -= 1
    return columns[first:]


def _is_balanced(profile: Profile) -> bool:
    """Whether values repeat, each as often as the others or as its mirror image, as those of a design's factor do."""
    counts = Counter(profile.numbers.values())
    if len(counts) < 2 or max(counts.values()) == 1:
        return False
    ends = min(counts) + max(counts)
    return len(set(counts.values())) == 1 or all(counts[denoised(ends - at)] == n for at, n in counts.items())


def _parts(columns: list[Profile], profiles: list[Profile]) -> list[Profile]:
    return [part for mixture in find_mixtures(columns, profiles) if len(mixture.parts) > 2 for part in mixture.parts]


def _last_result(columns: list[Profile], profiles: list[Profile]) -> list[Profile]:
    filled = [column for column in columns if column.numbers]
    if columns and columns[-1].is_unfilled and (not filled or _is_balanced(filled[-1]) or columns[-1].name == "Y"):
        return columns[-1:]
    spreads = {profile.column for profile in profiles if vocabulary.is_spread(profile.name)}
    if with_spread := [column for column in filled if column.column + 1 in spreads]:
        return with_spread[:1]
    parts = _parts(filled, profiles)
    filled = [column for column in filled if column not in parts]
    return ([column for column in filled if not column.is_constant] or filled)[-1:]


def guess_goal(outcome: Outcome, origin: Origin) -> tuple[Goal, str]:
    """The goal, and a remark where it is only a guess. No tool's table says which way its search went."""
    if vocabulary.lower_is_better(outcome.name):
        return "minimize", ""
    rank = vocabulary.result_rank(outcome.name)
    if origin is OWN_LOG or origin.designed or (rank is not None and not vocabulary.is_neutral(outcome.name)):
        return "maximize", ""
    trend = _trend(list(outcome.readings[0].numbers.values()))
    goal = trend or origin.usual_goal
    cause = "the later trials went that way" if trend else f"is usual in {origin.name}"
    remark = f"The file does not say whether higher or lower {quoted(outcome.name)} is better."
    return goal, f"{remark} {'Higher' if goal == 'maximize' else 'Lower'} is proposed, as {cause}. Check it."


def _trend(results: list[float]) -> Goal | None:
    if len(results) < _TRIALS_FOR_A_TREND:
        return None
    third = len(results) // 3
    start, late = median(results[:third]), results[-third:]
    if sum(result > start for result in late) >= _CLEAR_TREND * third:
        return "maximize"
    return "minimize" if sum(result < start for result in late) >= _CLEAR_TREND * third else None

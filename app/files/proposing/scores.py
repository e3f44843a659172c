"""Outcomes that are no plain measurement: tasters' scores, grades in words, and passes."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import takewhile
from statistics import mean, median_high
from typing import Any

from facetwise.app.files.parsing.text import fold
from facetwise.app.files.proposing.profiles import Profile
from facetwise.app.files.proposing.roles import ProposedColumn, having
from facetwise.app.files.proposing.vocabulary import outcome_rank, suggests
from facetwise.engine.definition.study import MAX_PANEL

# The lowest and the highest mark, or the labels from the lowest up.
Scale = Sequence[float] | Sequence[str]

_USUAL_SCALES = ((1, 5), (0, 5), (1, 9), (0, 10), (0, 15), (0, 100))
_FEWEST_TASTERS, _HIGHEST_MARK, _USUAL_DISAGREEMENT = 3, 10, 2.5


def guess_unmeasured(columns: list[ProposedColumn]) -> None:
    """Before the measurements are looked for. Each stands after the settings, or is named like an outcome."""
    told, settings = having(columns, "number", "labels", "result", "sample"), having(columns, "number", "labels")
    ending = list(takewhile(lambda column: column.role == "result" or _is_verdict(column.profile), reversed(told[1:])))
    starts_with_outcome = settings and any(column.number < settings[0].number for column in having(columns, "result"))
    has_judges = any(suggests(column.profile.name, "judge") for column in having(columns, "who"))
    for column in (column for column in having(columns, "labels", "sample") if _is_verdict(column.profile)):
        is_named = outcome_rank(column.profile.name) is not None or "pass" in map(fold, column.profile.words)
        is_last = column in ending and not starts_with_outcome
        if column.profile.is_pass_fail and (is_named or is_last):
            column.doubt("pass_fail", "it says yes or no, after the settings")
            column.sure = column.given or is_named
        elif not column.profile.is_pass_fail and (is_named or is_last or has_judges):
            column.doubt("score", "check the order of its labels")
    # A taster may give every sample the same mark.
    told = [c for c in columns if c in told or (c.profile.numeric and c.profile.is_constant and not c.given)]
    marks = list(takewhile(lambda column: _agree(column.profile, told[-1].profile), reversed(told[1:])))
    if not having(columns, "result", "score", "taster", "pass_fail", "who") and len(marks) >= _FEWEST_TASTERS:
        for column in marks:
            column.doubt("taster", "it is named like a person, and holds marks like the columns beside it")


def _is_verdict(profile: Profile) -> bool:
    return profile.is_pass_fail or len(profile.grades) > 1


def _agree(profile: Profile, other: Profile) -> bool:
    """Whether it could hold one person's marks for the samples that `other` has marks for."""
    is_name = re.fullmatch(r"[^\W\d_]+(?: [^\W\d_]+\.?)?", profile.name) and profile.name[0].isupper()
    rows = profile.numbers.keys() & other.numbers.keys()
    if not (is_name and rows and not profile.unit and 0 <= profile.levels[0] <= profile.levels[-1] <= _HIGHEST_MARK):
        return False
    apart = mean(abs(profile.numbers[at] - other.numbers[at]) for at in rows)
    return profile.decimals <= 1 and apart <= _USUAL_DISAGREEMENT


def guess_scores(columns: list[ProposedColumn]) -> None:
    """Once the settings are known: what judges give for the same settings, each in their own way, is a score."""
    if not (who := having(columns, "who")):
        return
    is_judge = suggests(who[0].profile.name, "judge")
    samples = [rows for rows in _samples(columns) if len({who[0].profile.labels[at] for at in rows}) > 1]
    for column in having(columns, "result"):
        numbers = column.profile.numbers
        differs = any(len({numbers[at] for at in rows if at in numbers}) > 1 for rows in samples)
        if column.given or having(columns, "replicate") or not numbers:
            continue
        if suggests(column.profile.name, "score") and (is_judge or differs):
            column.role = "score"
        elif is_judge and differs and not column.profile.unit:
            column.doubt("score", "the judges differ in it")


def _samples(columns: list[ProposedColumn]) -> list[list[int]]:
    """The rows of each recipe."""
    rows: dict[Hashable, list[int]] = defaultdict(list)
    settings = [column.profile for column in columns if column.is_setting]
    for at in range(len(columns[0].profile.rows)):
        rows[tuple(each.numbers.get(at, each.labels[at]) for each in settings)].append(at)
    return list(rows.values())


def panel_size(columns: list[ProposedColumn]) -> int:
    """How many tasters a recipe usually had."""
    who, scores = having(columns, "who"), having(columns, "score")
    samples = _samples(columns) if who and scores else []
    sizes = [len({who[0].profile.labels[at] for at in rows if scores[0].profile.labels[at]}) for rows in samples]
    return min(median_high(sizes) if sizes else len(having(columns, "taster")), MAX_PANEL)


def scale_of(profiles: list[Profile], wished: Scale | None) -> dict[str, Any]:
    """A scored outcome's keys. Marks get the smallest usual scale that holds them."""
    if wished:
        return {"labels": list(wished)} if isinstance(wished[0], str) else {"low": wished[0], "high": wished[-1]}
    if not (levels := [level for each in profiles if each.numeric for level in each.levels]):
        together = replace(profiles[0], labels=[label for each in profiles for label in each.labels])
        return {"labels": together.grades or list({fold(word): word for word in together.words}.values())}
    low, high = math.floor(min(levels)), math.ceil(max(levels))
    low, high = next((ends for ends in _USUAL_SCALES if ends[0] <= low and high <= ends[1]), (low, high))
    return {"low": low, "high": high}

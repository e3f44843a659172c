"""Tables of how near the optimum each method gets."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import product

from benchmarks.ablations import ABLATIONS
from benchmarks.problems import FRONTS, LIMITED, load
from benchmarks.problems.benchmark import Workaround
from benchmarks.runs import Run
from benchmarks.suites import SETTINGS, SPACE_SETTINGS
from benchmarks.tables.figures import (
    MISSING,
    TITLES,
    Measure,
    Stored,
    change,
    estimate,
    figure,
    markdown,
    paired,
    ratio,
    shown,
)


def gaps(stored: Stored, settings: Sequence[str], problems: Sequence[str], **groups: Sequence[str]) -> str:
    """The mean over each group of problems, and then each of the `problems` by itself."""
    rows, every = [], [problem for group in groups.values() for problem in group]
    for setting, method in product(settings, TITLES):
        if stored.runs(setting, method, *every):
            own = [[each for each in group if (setting, each) != ("reversed", "suzuki")] for group in groups.values()]
            means = [shown(stored.gap(setting, method, group)) for group in own]
            alone = [
                f"{gap.mean:.2f}" if (gap := stored.gap(setting, method, [each])) else MISSING for each in problems
            ]
            title = f"**{SETTINGS[setting].title}**" if method == "auto" else TITLES[method]
            rows.append([title, *means, *alone, stored.seeds(setting, method, every)])
    return markdown(["", *(name.replace("_", " ") for name in groups), *problems, "Seeds"], rows)


def trade_offs(stored: Stored) -> str:
    shortfall, rows = figure("shortfall"), []
    pairs = paired(stored.runs("trade-offs", "auto", *FRONTS), stored.runs("measured", "auto", *FRONTS))
    if values := [(shortfall(asked), shortfall(unasked)) for asked, unasked in pairs]:
        asked, unasked = (estimate(column).show(".3f") for column in zip(*values, strict=True))
        rows.append([unasked, asked, shown(ratio(values)), str(len(values))])
    return markdown(["Shortfall with no answers", "15 answers", "Ratio", "Runs"], rows)


def limits(stored: Stored) -> str:
    rows = []
    for problem in LIMITED:
        if runs := stored.runs("measured", "auto", problem):
            met = [run for run in runs if figure("met")(run)]
            gap = estimate([run.gap() for run in met]) if met else None
            rows.append([problem, f"{len(met)} of {len(runs)}", shown(gap)])
    return markdown(["Problem", "Recommendations that meet the limit", "Their gap left"], rows)


def spaces(stored: Stored) -> str:
    """A difference that both sides have closed by the end shows halfway."""
    rows = []
    for problem, setting in SPACE_SETTINGS.items():
        if runs := stored.runs(setting, "auto", problem):
            workaround = load(problem).workaround or Workaround(MISSING, "")
            ours = shown(stored.gap(setting, "auto", [problem]))
            pairs = paired(runs, stored.runs(setting, "workaround", problem))
            halfway = partial(Run.gap, checkpoint=(len(runs[0].curve) - 1) // 2)
            differences = (_difference(pairs, measure) for measure in (Run.gap, halfway))
            rows.append([problem, f"`{workaround.key}`", ours, workaround.title, *differences])
    header = ["Problem", "Key", "Gap left", "Without the key", "Difference", "Halfway"]
    return markdown(header, rows)


def _difference(pairs: Sequence[tuple[Run, Run]], measure: Measure) -> str:
    is_known = pairs and all(math.isfinite(measure(run)) for pair in pairs for run in pair)
    return change(pairs, measure).show("+.2f") if is_known else MISSING


def descriptors(stored: Stored) -> str:
    plain, rows = stored.runs("measured-20", "workaround", "redoxmer"), []
    for method, title in (
        ("workaround", "None"),
        ("auto", "The molecules' own"),
        ("shuffled", "Shuffled among the labels"),
    ):
        if runs := stored.runs("measured-20", method, "redoxmer"):
            against = ratio([(run.gap(), other.gap()) for run, other in paired(runs, plain) if run is not other])
            rows.append([title, estimate([run.gap() for run in runs]).show(), shown(against), str(len(runs))])
    return markdown(["Descriptors", "Gap left after 20", "Ratio to none", "Seeds"], rows)


def ablation(stored: Stored) -> str:
    """Each rule's worth, as the change from `auto` on the same problems and seeds."""
    rows = []
    for name, (title, _, setting, problems) in ABLATIONS.items():
        if pairs := paired(stored.runs(setting, name, *problems), stored.runs(setting, "auto", *problems)):
            rows.append([title, setting, change(pairs).show("+.2f"), str(len(pairs))])
    return markdown(["Without", "Setting", "Change in gap left", "Runs"], rows)

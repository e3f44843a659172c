"""Tables of how near the optimum each method gets."""

import math
from collections.abc import Sequence
from functools import partial
from statistics import fmean, median

from benchmarks.players import ABLATIONS
from benchmarks.problems import EVERYDAY, FRONTS, LIMITED, SEVEN, load
from benchmarks.problems.benchmark import Workaround
from benchmarks.runs import Run
from benchmarks.suites import PEOPLE_SETTINGS, SETTINGS, SPACE_SETTINGS, TIGHT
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
from facetwise.app.simulation.decision_maker import TASTES


def gaps(stored: Stored, settings: Sequence[str], methods: Sequence[str], problems: Sequence[str]) -> str:
    rows = []
    for setting in settings:
        own = [problem for problem in problems if setting != "reversed" or problem != "suzuki"]
        played = [method for method in methods if stored.runs(setting, method, *own)]
        if played:
            rows.append([f"**{SETTINGS[setting].title}**", *[""] * (len(problems) + 3)])
        for method in played:
            mean = stored.gap(setting, method, own)
            rows.append(
                [
                    TITLES[method],
                    f"**{mean.show()}**" if mean else MISSING,
                    *(shown(stored.gap(setting, method, [problem])) for problem in problems),
                    stored.seeds(setting, method, own),
                    f"{median(run.step_ms for run in stored.runs(setting, method, *own)):.0f}",
                ]
            )
    return markdown(["", "Mean", *problems, "Seeds", "ms a step"], rows)


def real_tables(stored: Stored) -> str:
    rows = []
    if runs := stored.runs("measured-50", "auto", "suzuki"):
        rows.append(
            ["suzuki: the best yield, of 100", estimate([run.curve[-1] for run in runs]).show(), str(len(runs))]
        )
    if runs := stored.runs("measured-50", "auto", "solvent"):
        rows.append(
            ["solvent: how many of the top ten", estimate([run.top_ten for run in runs]).show(), str(len(runs))]
        )
    return markdown(["After 50 measurements", "`auto`", "Seeds"], rows)


def ways_of_asking(stored: Stored) -> str:
    """What each costs in samples, and its change from the plainer way that it varies."""
    plainer = {"hinted": "person", "ranked": "person", "ranked-tired": "person", "panel-careless": "panel"}
    rows = []
    for setting in PEOPLE_SETTINGS:
        if runs := stored.runs(setting, "auto", *EVERYDAY):
            samples = list(map(figure("samples"), runs))
            pairs = paired(runs, stored.runs(plainer.get(setting, ""), "auto", *EVERYDAY))
            against = [SETTINGS[plainer[setting]].title, change(pairs).show("+.2f")] if pairs else [MISSING] * 2
            rows.append([SETTINGS[setting].title, f"{fmean(samples):.0f}", f"{max(samples):.0f}", *against])
    return markdown(["Way of asking", "Samples made, mean", "At most", "Against", "Change in gap left"], rows)


def trade_offs(stored: Stored) -> str:
    shortfall, rows = figure("shortfall"), []
    pairs = paired(stored.runs("trade-offs", "auto", *FRONTS), stored.runs("measured", "auto", *FRONTS))
    groups = {"**All**": pairs} | {name: [pair for pair in pairs if pair[0].job.problem == name] for name in FRONTS}
    for turn, taste in enumerate(TASTES):
        groups[f"Taste: {taste}"] = [pair for pair in pairs if pair[0].job.seed % len(TASTES) == turn]
    for title, group in groups.items():
        if values := [(shortfall(asked), shortfall(unasked)) for asked, unasked in group]:
            asked, unasked = (estimate(column).show(".3f") for column in zip(*values, strict=True))
            rows.append([title, unasked, asked, shown(ratio(values)), str(len(values))])
    return markdown(["Shortfall", "No answers", "15 answers", "Ratio", "Runs"], rows)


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
            ours, without = (shown(stored.gap(setting, method, [problem])) for method in ("auto", "workaround"))
            pairs = paired(runs, stored.runs(setting, "workaround", problem))
            if empty := sum(math.isnan(other.gap()) for _, other in pairs):
                without = f"No result at all in {empty} runs"
            halfway = partial(Run.gap, checkpoint=(len(runs[0].curve) - 1) // 2)
            differences = (_difference(pairs, measure) for measure in (Run.gap, halfway))
            rows.append([problem, f"`{workaround.key}`", ours, workaround.title, without, *differences, str(len(runs))])
    header = ["Problem", "Key", "Gap left", "Without the key", "Its gap left", "Difference", "Halfway", "Seeds"]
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
    """Each part's worth, as the change from `auto` on the same problems and seeds."""
    groups: list[tuple[str, str, str, Sequence[str]]]
    groups = [(setting, method, "The peers' table", SEVEN) for setting in SETTINGS for method in ABLATIONS]
    groups += [("measured", "no-milp", problem, (problem,)) for problem in TIGHT]
    rows = []
    for setting, method, title, problems in groups:
        if pairs := paired(stored.runs(setting, method, *problems), stored.runs(setting, "auto", *problems)):
            time = median(without.step_ms / whole.step_ms for without, whole in pairs)
            figures = change(pairs).show("+.2f"), f"{time:.2f}×", str(len(pairs))
            rows.append([SETTINGS[setting].title, TITLES[method], title, *figures])
    return markdown(["Setting", "Method", "Problems", "Change in gap left", "Time a step", "Runs"], rows)

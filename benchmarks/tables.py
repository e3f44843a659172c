"""The Markdown tables of search quality."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean, median, stdev
from typing import NamedTuple

from benchmarks.players import PEERS
from benchmarks.problems import EVERYDAY, SEVEN, SIX, SYNTHETIC, load
from benchmarks.runs import Run, reference
from benchmarks.suites import PAPER, SETTINGS

MISSING = "–"
NOT_MEASURED = "Not measured."
TITLES = {
    "auto": "Facetwise `auto`",
    "pwas": "Facetwise `pwas`",
    "no-milp": "`auto` without MILP proposals",
    "no-gp": "`auto` without the GP",
    "no-rematches": "`auto` without rematches",
    **PEERS,
}

# Zhu and Bemporad's mean and standard deviation after 100 evaluations, for PWAS and for PWASp, and their runs.
PUBLISHED = {
    "func-2c": ((0.2049, 0.0022), (0.1813, 0.0443), 20),
    "func-3c": ((0.5282, 0.2117), (0.4542, 0.2078), 20),
    "ackley-5c": ((-1.1148, 0.4077), (-1.8857, 0.5795), 20),
    "horst6": ((-62.579, 3.5275e-08), (-56.5539, 8.3454), 20),
    "ros-cam": ((-1.1151, 0.3167), (0.9054, 1.72), 20),
    "xg-mnist": ((0.9585, 0.003), (0.9576, 0.0036), 10),
}


class Estimate(NamedTuple):
    mean: float
    error: float

    def show(self, style: str = ".2f") -> str:
        return f"{self.mean:{style}}" + ("" if math.isnan(self.error) else f" ± {self.error:{style}}")


def estimate(values: Sequence[float]) -> Estimate:
    known = len(values) > 1 and all(map(math.isfinite, values))
    return Estimate(fmean(values), stdev(values) / math.sqrt(len(values)) if known else math.nan)


class Outcomes:
    """Runs, grouped by setting, method and problem."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self.cells: dict[tuple[str, str, str], list[Run]] = defaultdict(list)
        for run in runs:
            self.cells[run.job[:3]].append(run)

    def runs(self, setting: str, method: str, *problems: str) -> list[Run]:
        return [run for problem in problems for run in self.cells.get((setting, method, problem), ())]

    def gap(self, setting: str, method: str, problems: Sequence[str], checkpoint: int = -1) -> Estimate | None:
        """The mean gap left over `problems`, or None unless each has been run."""
        parts = []
        for problem in problems:
            if not (runs := self.runs(setting, method, problem)):
                return None
            optimum, chance = reference(problem)
            # An optimum is known to a few digits, and a run can pass it in the last one.
            parts.append(estimate([max((run.curve[checkpoint] - optimum) / (chance - optimum), 0) for run in runs]))
        return Estimate(fmean(part.mean for part in parts), math.hypot(*(part.error for part in parts)) / len(parts))


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in (header, *rows)]
    if len(lines) == 1:
        return NOT_MEASURED
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def gaps(outcomes: Outcomes, settings: Sequence[str], methods: Sequence[str], problems: Sequence[str]) -> str:
    rows = []
    for setting in settings:
        own = [problem for problem in problems if setting != "reversed" or problem != "suzuki"]
        played = [method for method in methods if outcomes.runs(setting, method, *own)]
        if played:
            rows.append([f"**{SETTINGS[setting].title}**", *[""] * (len(problems) + 3)])
        for method in played:
            cells = [outcomes.gap(setting, method, [problem]) for problem in problems]
            mean = outcomes.gap(setting, method, own)
            seeds = sorted({len(outcomes.runs(setting, method, problem)) for problem in own} - {0})
            rows.append(
                [
                    TITLES[method],
                    f"**{mean.show()}**" if mean else MISSING,
                    *(cell.show() if cell else MISSING for cell in cells),
                    str(seeds[0]) if len(seeds) == 1 else f"{seeds[0]} to {seeds[-1]}",
                    f"{median(run.step_ms for run in outcomes.runs(setting, method, *own)):.0f}",
                ]
            )
    return markdown(["", "Mean", *problems, "Seeds", "ms a step"], rows)


def against_paper(outcomes: Outcomes, method: str, problems: Sequence[str]) -> str:
    rows = []
    for setting, name in (("measured-100", "PWAS"), ("compared-100", "PWASp")):
        for problem in problems:
            if not (runs := outcomes.runs(setting, method, problem)):
                continue
            measured, compared, repeats = PUBLISHED[problem]
            mean, deviation = measured if name == "PWAS" else compared
            theirs, ours = Estimate(mean, deviation / math.sqrt(repeats)), estimate([run.curve[-1] for run in runs])
            # No finer than the paper prints its means.
            digits = 3 if (problem, name) == ("horst6", "PWAS") else 4
            lead = load(problem).problem.sign * (round(ours.mean, digits) - theirs.mean)
            margin = 2 * math.hypot(ours.error, theirs.error)
            verdict = "as good or better" if lead >= 0 else "within the margin" if lead >= -margin else "**worse**"
            figures = theirs.show(".4f"), ours.show(".4f"), f"{margin:.4f}", verdict
            rows.append([problem, name, *figures, str(len(runs)), f"{median(run.step_ms for run in runs):.0f}"])
    return markdown(["Problem", "Against", "Paper", f"`{method}`", "Margin", "Ours is", "Seeds", "ms a step"], rows)


def targets(outcomes: Outcomes) -> str:
    rows = []
    for setting, problems, limit in (("measured", SEVEN, 0.18), ("compared", SEVEN, 0.28), ("reversed", SIX, 0.65)):
        if gap := outcomes.gap(setting, "auto", problems):
            rows.append([f"Gap left, {SETTINGS[setting].title}", f"≤ {limit}", gap.show(".3f"), met(gap.mean <= limit)])
    if runs := outcomes.runs("measured-50", "auto", "suzuki"):
        best = estimate([run.curve[-1] for run in runs])
        rows.append(["Suzuki, best yield in 50 measurements", "≥ 98.5", best.show(), met(best.mean >= 98.5)])
    if runs := outcomes.runs("measured-50", "auto", "solvent"):
        found = estimate([run.top_ten for run in runs])
        rows.append(["Solvent, how many of the top ten in 50", "≥ 9", found.show(), met(found.mean >= 9)])
    return markdown(["Measure", "Target", "`auto`", "Met"], rows)


def met(holds: bool) -> str:
    return "yes" if holds else "**no**"


def tables(outcomes: Outcomes) -> dict[str, str]:
    """Every table, by the name of its marker in docs/benchmarks.md."""
    short = ("measured", "compared", "reversed", "noisy")
    return {
        "targets": targets(outcomes),
        "peers": gaps(outcomes, short, ["auto", "pwas", *PEERS], SEVEN),
        "everyday": gaps(outcomes, short, list(TITLES), EVERYDAY),
        "ablation": ablation(outcomes),
        "paper": against_paper(outcomes, "pwas", SYNTHETIC),
        "long": against_paper(outcomes, "auto", PAPER),
    }


def ablation(outcomes: Outcomes) -> str:
    """Each part's worth, as the change from `auto` on the same problems and seeds."""
    whole = {run.job: run for runs in outcomes.cells.values() for run in runs}
    rows = []
    for setting in SETTINGS:
        for method in ("no-milp", "no-gp", "no-rematches"):
            pairs = [
                (run, whole[job])
                for run in outcomes.runs(setting, method, *SEVEN, *EVERYDAY, "solvent")
                if (job := run.job._replace(method="auto")) in whole
            ]
            if not pairs:
                continue
            losses = []
            for without, full in pairs:
                optimum, chance = reference(full.job.problem)
                losses.append((without.curve[-1] - full.curve[-1]) / (chance - optimum))
            loss = estimate(losses)
            time = median(without.step_ms / full.step_ms for without, full in pairs)
            count = f"{len(pairs)} on {len({run.job.problem for run, _ in pairs})}"
            change = ("+" if loss.mean >= 0 else "") + loss.show()
            rows.append([SETTINGS[setting].title, TITLES[method], change, f"{time:.2f}×", count])
    return markdown(["Setting", "Method", "Change in gap left", "Time a step", "Runs, on problems"], rows)
